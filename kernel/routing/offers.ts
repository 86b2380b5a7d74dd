import type { PluginState } from "../../proto/control.js";
import type { Manifest } from "../../proto/manifest.js";
import { sentence } from "../supervisor/slot.js";
import type { Supervisor } from "../supervisor/supervisor.js";

/** What one kernel has of a plugin. The kernels of a cluster send each other these. */
export interface Offer {
  plugin: string;
  version: string;
  state: PluginState;
  /** By capability key, or by one of the protocol's. */
  serves: Record<string, { order: number; idempotent: boolean }>;
  /** Empty while it is disabled. */
  intercepts: Manifest["intercepts"];
  /** Those that take calls now. */
  instances: string[];
  /** Why none is coming. */
  down?: string;
}

const served = new WeakMap<Manifest, Offer["serves"]>();

export function offersOf(supervisor: Supervisor): Offer[] {
  return [...supervisor.plugins.values()].flatMap(({ id, resolution, deployment }) => {
    const { manifest } = deployment?.entry ?? resolution.entry;
    if (!manifest) return [];
    const { state, reason } = supervisor.standing(id);
    const isDown = state === "failed" || supervisor.isHindered(id);
    const why = `${id} ${state === "failed" ? "has failed" : `is ${state}`}. ${sentence(reason ?? "It is being stopped")}`;
    return {
      plugin: id,
      version: manifest.version,
      state,
      serves: servedBy(manifest),
      intercepts: (!resolution.entry.disabled && resolution.entry.manifest?.intercepts) || {},
      instances: deployment?.serving.map(({ address }) => address.instance) ?? [],
      down: isDown ? why : undefined,
    };
  });
}

function servedBy(manifest: Manifest): Offer["serves"] {
  let serves = served.get(manifest);
  if (!serves) {
    const { capabilities, http, webhook, intercepts } = manifest;
    const protocol = {
      $http: Object.keys(http).length > 0,
      $webhook: webhook,
      $intercept: Object.keys(intercepts).length > 0,
    };
    serves = Object.fromEntries([
      ...Object.entries(capabilities).map(([key, { order, idempotent }]) => [key, { order, idempotent }]),
      ...Object.entries(protocol).flatMap(([key, isServed]) =>
        isServed ? [[key, { order: 0, idempotent: false }]] : [],
      ),
    ]) as Offer["serves"];
    served.set(manifest, serves);
  }
  return serves;
}
