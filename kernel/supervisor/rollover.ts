import { CapabilityError, messageOf } from "../../proto/errors.js";
import type { Resolution } from "../catalog/entry.js";
import type { Core } from "../core.js";
import { GATEWAY } from "./built-ins.js";
import { Deployment } from "./deployment.js";
import { prepare, type Runnable } from "./preparation.js";
import { sentence } from "./slot.js";
import type { Supervised } from "./supervisor.js";

/**
 * Replaces a started plugin's processes: starts the new ones, waits until they are healthy, moves the traffic, and
 * drains the old. `commit` is called at the moment of the switch. If the new ones fail it throws, and the old serve on.
 */
export async function rollOver(core: Core, plugin: Supervised, next: Resolution, commit: () => void): Promise<void> {
  const { supervisor, subscriptions, stopping } = core;
  const entry = next.entry as Runnable;
  const old = plugin.deployment as Deployment;
  const incumbent = old.entry.manifest.version === entry.manifest.version ? "the old code" : old.entry.manifest.version;
  const refuse = (cause: string): CapabilityError =>
    new CapabilityError(
      "UNAVAILABLE",
      `${entry.id} ${entry.manifest.version} did not start, so ${incumbent} serves on. ${cause}`,
    );
  const laggard = next.requires.find((id) => supervisor.isHindered(id) || supervisor.standing(id).state === "failed");
  if (laggard) throw refuse(`It needs ${laggard}, which is ${supervisor.standing(laggard).state}.`);

  // Two of these must never run at once: the gateway for its port, and a singleton by its word. Calls wait meanwhile.
  const isExclusive = entry.manifest.singleton || old.entry.manifest.singleton || entry.id === GATEWAY;
  if (isExclusive) {
    await prepare(entry, core.settings).catch((error: unknown) => Promise.reject(refuse(sentence(messageOf(error)))));
    await old.stop();
  }

  const candidate = new Deployment(core, entry, next, true);
  const failure = () => candidate.slots.find(({ phase }) => phase === "failed")?.fault;
  const isReady = (): boolean => candidate.slots.every(({ phase }) => phase === "ready");
  const isOverruled = (): boolean => plugin.deployment !== old || supervisor.obstacle(plugin.id) !== undefined;
  try {
    const timeout = 3 * entry.manifest.supervision.startTimeout;
    await supervisor.changes.until(() => isReady() || failure() !== undefined || isOverruled(), {
      signal: stopping,
      timeout,
    });
    if (isReady() && !isOverruled()) await subscriptions.ensure(entry.manifest);
    const fault = failure();
    if (fault) throw refuse([sentence(fault.reason), ...fault.stderr.slice(-8)].join("\n  "));
    if (!isReady() || isOverruled()) throw refuse("It was stopped, or its dependencies did not start.");
  } catch (error) {
    await candidate.stop();
    if (isExclusive && plugin.deployment === old) plugin.deployment = undefined;
    supervisor.changed();
    throw error;
  }

  plugin.deployment = candidate;
  plugin.announced = undefined;
  candidate.promote();
  commit();
  await old.stop();
}
