import { toToken } from "../../proto/subjects.js";
import type { Core } from "../core.js";
import type { Obstacle } from "../supervisor/plugin-state.js";

/** Why a singleton that could run must not run on this node; undefined if this node has its lease. */
export function standbyOf({ leases }: Core, id: string): Obstacle | undefined {
  const tenure = leases.claim(toToken(id));
  if (tenure.holder === "self") return undefined;
  if (tenure.holder !== "other") return { state: "pending", reason: null, standby: true };
  return { state: "stopped", reason: `It is a singleton, and runs on the node ${tenure.node}.`, standby: true };
}

/** Ends a singleton at once when its lease is lost, and gives a lease up once its plugin has stopped. */
export function guardSingletons({ leases, supervisor }: Core): void {
  const known = new Set<string>();
  leases.onChange(() => supervisor.changed());
  supervisor.onChange(() => {
    for (const { id, resolution } of supervisor.plugins.values())
      if (resolution.entry.manifest?.singleton) known.add(id);
    for (const id of known) {
      const { deployment, resolution } = supervisor.plugins.get(id) ?? {};
      const isWanted = resolution?.entry.manifest?.singleton && !supervisor.isHindered(id);
      if (supervisor.obstacle(id)?.standby)
        for (const instance of deployment?.instances ?? []) instance.kill("lost its lease");
      else if (!isWanted && !deployment?.entry.manifest.singleton) void leases.withdraw(toToken(id));
    }
  });
}
