import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { CapabilityError } from "../../../proto/errors.js";
import { isName } from "../../../proto/keys.js";
import { pause } from "../../../sdk/link/waiting.js";
import type { Core } from "../../core.js";
import { ENABLED } from "../../supervisor/roster.js";
import { rolloutOf } from "./rollout.js";

/** How long other nodes get to stop the plugin before its backlog is taken from under them. */
const CLUSTER_PATIENCE = 120_000;

export interface Uninstalled {
  id: string;
  purged: boolean;
  /** The folder or archive in a plugins folder that still holds it. The kernel never deletes one; it is disabled. */
  remains: string | null;
  /** The plugins that cannot run without it. */
  blocked: string[];
}

/** Stops a plugin on every node, and turns its backlog into dead letters. Safe to repeat. */
export function uninstall(core: Core, id: string, purge: boolean): Promise<Uninstalled> {
  const { roster, nodes, state, stopping, supervisor } = core;
  const rollout = rolloutOf(core);
  return rollout.exclusively(async () => {
    await assertRemovable(core, id);
    const isBlocked = (other: string): boolean => supervisor.obstacle(other)?.state === "blocked";
    const unblocked = [...supervisor.plugins.keys()].filter((other) => other !== id && !isBlocked(other));
    const beneath = await rollout.entryFor(id, undefined);
    const remains = beneath && beneath.origin !== "built-in" ? dirname(beneath.file) : null;

    await rollout.lead(id, () => ({ uninstall: { stage: "stopping", purge } }));
    const deadline = Date.now() + CLUSTER_PATIENCE;
    while (nodes.serving(id).length > 0 && Date.now() < deadline && !stopping.aborted) await pause(100, stopping);
    await roster.remove(id, { backlog: "retire", purge });
    if (remains) await state.set(ENABLED + id, false);
    await rollout.lead(id, (order) =>
      // Another node may have installed it again meanwhile.
      order.uninstall ? { uninstall: { stage: remains ? "disabled" : "gone", purge } } : order,
    );
    return { id, purged: purge, remains, blocked: unblocked.filter(isBlocked).sort() };
  });
}

async function assertRemovable(core: Core, id: string): Promise<void> {
  const { origin } = core.supervisor.plugins.get(id)?.resolution.entry ?? {};
  if (origin === "built-in" || origin === "in-process") {
    const owner = origin === "built-in" ? "Busbar" : "the host application";
    throw new CapabilityError("CONFLICT", `${id} is part of ${owner}. "kernel plugin disable ${id}" switches it off.`);
  }
  if (origin || rolloutOf(core).orderOf(id)) return;
  const hasBacklog = (await core.subscriptions.list()).some(({ config }) => config.metadata.plugin === id);
  if (!hasBacklog && !hasDataFolder(core, id)) core.roster.find(id);
}

function hasDataFolder({ paths }: Core, id: string): boolean {
  return isName(id) && existsSync(join(paths.pluginData, id));
}
