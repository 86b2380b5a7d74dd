import { isPrivileged, overlaps } from "../../proto/keys.js";
import { isEnabledIn, type Provider, type PublicationRule, type Route } from "../../proto/lifecycle.js";
import type { Manifest } from "../../proto/manifest.js";
import { validatorSource } from "../catalog/schemas.js";
import type { Core } from "../core.js";
import { didYouMean } from "../files/suggest.js";
import { type Offer, offersOf } from "./offers.js";

/** Tells callers who serves a key, and tells them when to ask again. No call passes through it. */
export class Router {
  #announced = "";

  constructor(private readonly core: Core) {
    core.supervisor.onChange(() => {
      const summary = JSON.stringify(this.offers().map(({ instances, down }) => [instances, down]));
      if (summary !== this.#announced) this.routesChanged();
      this.#announced = summary;
    });
    core.nodes.onChange(() => this.routesChanged());
    core.link.onChange(() => this.#broadcast("catalog"));
  }

  routesChanged(): void {
    this.#broadcast("routes");
  }

  catalogChanged(): void {
    this.#broadcast("catalog");
    this.core.announce("kernel.catalog.changed", {});
  }

  /** What this kernel offers. */
  offers(): Offer[] {
    return offersOf(this.core.supervisor);
  }

  route(key: string, workspace: string): Route {
    const { settings, policies, nodes } = this.core;
    const offers = [...this.offers(), ...nodes.offers()];
    const byPlugin = new Map<string, Provider & { order: number }>();
    for (const { plugin, serves, instances, down } of offers) {
      const spec = Object.hasOwn(serves, key) ? serves[key] : undefined;
      if (!spec) continue;
      const known = byPlugin.get(plugin);
      if (!isEnabledIn(policies.switchesOf(plugin), workspace)) {
        byPlugin.set(plugin, {
          plugin,
          ...spec,
          instances: [],
          down: `${plugin} is disabled in the workspace ${workspace}.`,
        });
      } else if (known) {
        Object.assign(known, { instances: [...known.instances, ...instances], down: down && known.down });
      } else {
        byPlugin.set(plugin, { plugin, ...spec, instances, down });
      }
    }
    const providers = [...byPlugin.values()].sort(
      (left, right) => left.order - right.order || (left.plugin < right.plugin ? -1 : 1),
    );
    if (providers.length === 0) {
      const keys = offers.flatMap(({ serves }) => Object.keys(serves)).filter((each) => !isPrivileged(each));
      const hint = didYouMean(key, new Set(keys));
      return { providers, unknown: `No plugin serves ${key}.${hint}` };
    }
    // One that is restarting keeps its place, so that a crash does not change who answers.
    const first = providers.find(({ instances, down }) => instances.length > 0 || !down) ?? providers[0];
    return { providers, preferred: Object.hasOwn(settings.bindings, key) ? settings.bindings[key] : first?.plugin };
  }

  /** The rules for the events that a plugin, or with no manifest the host, may publish. Its own come first. */
  publications(own: Manifest | undefined): PublicationRule[] {
    const others = [...this.core.supervisor.plugins.values()].flatMap(
      ({ id, resolution }) => (id !== own?.id && resolution.entry.manifest) || [],
    );
    const bySpecificity = (manifests: Manifest[]) =>
      manifests
        .flatMap(({ publishes }) => Object.entries(publishes))
        .sort(([left], [right]) => Number(/[*>]/.test(left)) - Number(/[*>]/.test(right)));
    const mine = bySpecificity(own ? [own] : []);
    const theirs = bySpecificity(others).filter(
      ([pattern, spec]) =>
        spec.schema !== undefined && !spec.private && (!own || mine.some(([ours]) => overlaps(ours, pattern))),
    );
    return [...mine.filter(([, spec]) => spec.private || spec.schema !== undefined), ...theirs].map(
      ([pattern, spec]) => ({
        pattern,
        private: spec.private,
        validator: spec.schema === undefined ? undefined : validatorSource(spec.schema),
      }),
    );
  }

  #broadcast(what: "routes" | "catalog"): void {
    const { link } = this.core;
    link.send(link.subjects.changes(link.self), what);
  }
}
