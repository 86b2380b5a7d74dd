import { overlaps } from "../../proto/keys.js";
import { isEnabledIn, type Provider, type PublicationRule, type Route } from "../../proto/lifecycle.js";
import type { Manifest } from "../../proto/manifest.js";
import { validatorSource } from "../catalog/schemas.js";
import type { Core } from "../core.js";
import { didYouMean } from "../files/suggest.js";
import { sentence } from "../supervisor/slot.js";

/** What one kernel has of a plugin. */
export interface Offer {
  manifest: Manifest;
  /** Those that take calls now. */
  instances: string[];
  /** Why none is coming. */
  down: string | undefined;
}

/** Tells callers who serves a key, and tells them when to ask again. No call passes through it. */
export class Router {
  /** What the other kernels of a cluster offer. Call `routesChanged` after it changes. */
  elsewhere: () => Offer[] = () => [];
  #announced = "";

  constructor(private readonly core: Core) {
    core.supervisor.onChange(() => {
      const summary = JSON.stringify(this.offers().map(({ instances, down }) => [instances, down]));
      if (summary !== this.#announced) this.routesChanged();
      this.#announced = summary;
    });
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
    const { supervisor } = this.core;
    return [...supervisor.plugins.values()].flatMap(({ id, resolution, deployment }) => {
      const { manifest } = deployment?.entry ?? resolution.entry;
      const { state, reason } = supervisor.standing(id);
      const isDown = state === "failed" || supervisor.obstacle(id) !== undefined;
      const instances = deployment?.serving.map(({ address }) => address.instance) ?? [];
      const down = isDown
        ? `${id} ${state === "failed" ? "has failed" : `is ${state}`}. ${sentence(reason ?? "It is being stopped")}`
        : undefined;
      return manifest ? [{ manifest, instances, down }] : [];
    });
  }

  servingElsewhere(plugin: string): number {
    return this.elsewhere().reduce(
      (sum, { manifest, instances }) => sum + (manifest.id === plugin ? instances.length : 0),
      0,
    );
  }

  route(key: string, workspace: string): Route {
    const { settings, policies } = this.core;
    const offers = [...this.offers(), ...this.elsewhere()];
    const byPlugin = new Map<string, Provider & { order: number }>();
    for (const { manifest, instances, down } of offers) {
      const spec = specOf(manifest, key);
      if (!spec) continue;
      const plugin = manifest.id;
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
      const hint = didYouMean(key, new Set(offers.flatMap(({ manifest }) => Object.keys(manifest.capabilities))));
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

function specOf(manifest: Manifest, key: string): { order: number; idempotent: boolean } | undefined {
  if (Object.hasOwn(manifest.capabilities, key)) {
    const { order = 0, idempotent = false } = manifest.capabilities[key] ?? {};
    return { order, idempotent };
  }
  const isServed =
    (key === "$http" && Object.keys(manifest.http).length > 0) ||
    (key === "$webhook" && manifest.webhook) ||
    (key === "$intercept" && Object.keys(manifest.intercepts).length > 0);
  return isServed ? { order: 0, idempotent: false } : undefined;
}
