import type { Manifest } from "../api/shapes.js";
import { overlaps } from "../text/patterns.js";

export const VERBS = { depends: "depends on", calls: "calls", listens: "listens to" };

export interface Relation {
  from: string;
  to: string;
  kind: keyof typeof VERBS;
  /** The ranges or keys that make it so. */
  through: string[];
}

/** What the manifests declare. The gateway may call and publish anything, so its lines would say nothing. */
export function relationsOf(all: Manifest[]): Relation[] {
  const manifests = all.filter(({ id }) => id !== "gateway");
  return manifests.flatMap((from) => {
    const ranges = Object.entries({ ...from.optionalDependencies, ...from.dependencies });
    const isGivenBy = (to: Manifest, name: string): boolean => name === to.id || Object.hasOwn(to.provides, name);
    const missing = Object.entries(from.dependencies)
      .filter(([name]) => !all.some((to) => isGivenBy(to, name)))
      .map(([to, range]): Relation => ({ from: from.id, to, kind: "depends", through: [range] }));
    const present = manifests.flatMap((to): Relation[] => {
      const pair = { from: from.id, to: to.id };
      return [
        { ...pair, kind: "depends", through: ranges.flatMap(([name, range]) => (isGivenBy(to, name) ? [range] : [])) },
        { ...pair, kind: "calls", through: matching([...from.calls, ...from.needs], to.capabilities) },
        { ...pair, kind: "listens", through: matching(Object.keys(from.subscribes), to.publishes) },
      ];
    });
    return [...missing, ...present].filter(({ to, through }) => to !== from.id && through.length > 0);
  });
}

function matching(patterns: string[], offered: object): string[] {
  return Object.keys(offered).filter((key) => patterns.some((pattern) => overlaps(pattern, key)));
}
