import type { PluginState } from "../../proto/control.js";
import type { Counters } from "../../proto/lifecycle.js";
import { Conditions } from "../../sdk/link/waiting.js";
import { emptyCounters } from "../../sdk/runtime/reporter.js";
import type { Resolution } from "../catalog/entry.js";
import { standbyOf } from "../cluster/singletons.js";
import type { Core } from "../core.js";
import { addCounters } from "./counters.js";
import { Deployment } from "./deployment.js";
import type { Instance } from "./instance.js";
import { LaunchGate } from "./launch-gate.js";
import { linkedGroups } from "./linked-groups.js";
import { isSettled, type Obstacle, type Standing, standingOf } from "./plugin-state.js";
import type { Runnable } from "./preparation.js";
import { sentence } from "./slot.js";

/** A plugin of the catalog, and what runs of it. */
export interface Supervised {
  id: string;
  resolution: Resolution;
  /** Why it has been told not to run, by an operator or a rollover. */
  hold: Obstacle | undefined;
  deployment: Deployment | undefined;
  restarts: number;
  /** Those of the instances that have ended. */
  pastCounters: Counters;
  /** The state in the latest `kernel.plugin.*` event. */
  announced: PluginState | undefined;
}

const SHUTDOWN: Obstacle = { state: "stopped", reason: "The kernel is stopping." };

/** Keeps running every plugin that has no obstacle, and stops every plugin that has one. */
export class Supervisor {
  readonly plugins = new Map<string, Supervised>();
  /** Every live instance, by its name on the bus. */
  readonly instances = new Map<string, Instance>();
  /** Notified after any change of a plugin, a slot or the broker connection. */
  readonly changes = new Conditions();
  readonly gate = new LaunchGate();
  readonly #leaving = new Set<Deployment>();
  readonly #listeners = new Set<() => void>();
  #groups = new Map<string, string[]>();
  #standings = new Map<string, Standing>();
  #obstacles = new Map<string, Obstacle | undefined>();
  #shuttingDown = false;
  #scheduled = false;

  constructor(private readonly core: Core) {
    core.link.onChange(() => this.changed());
    core.nodes.onChange(() => this.changed());
  }

  /** Takes a new resolution of the catalog. A plugin that is no longer in it must have been stopped. */
  apply(resolutions: Resolution[]): void {
    const before = new Map(this.plugins);
    this.plugins.clear();
    for (const resolution of resolutions) {
      const { id } = resolution.entry;
      const fresh = {
        id,
        hold: undefined,
        deployment: undefined,
        restarts: 0,
        pastCounters: emptyCounters(),
        announced: undefined,
      };
      const plugin: Supervised = Object.assign(before.get(id) ?? fresh, { resolution });
      if (plugin.deployment && resolution.problems.length === 0) plugin.deployment.links = resolution;
      this.plugins.set(id, plugin);
    }
    this.#groups = linkedGroups(resolutions);
    this.changed();
  }

  /** Call it after changing anything that a state derives from. The consequences follow in a microtask. */
  changed(): void {
    this.#standings = new Map();
    this.#obstacles = new Map();
    if (this.#scheduled) return;
    this.#scheduled = true;
    queueMicrotask(() => {
      this.#scheduled = false;
      for (const plugin of this.plugins.values()) this.#reconcile(plugin);
      for (const plugin of this.plugins.values()) this.#announce(plugin);
      for (const listener of this.#listeners) listener();
      this.changes.notify();
    });
  }

  /** The listener runs before anyone who waits for a condition goes on. */
  onChange(listener: () => void): void {
    this.#listeners.add(listener);
  }

  standing(id: string): Standing {
    const plugin = this.plugins.get(id);
    if (!plugin) return { state: "stopped", reason: "It is not installed." };
    let standing = this.#standings.get(id);
    if (!standing) {
      const { deployment } = plugin;
      const isWaiting = deployment?.slots.some(({ phase }) => phase === "waiting");
      const laggard = isWaiting ? deployment?.links.requires.find((other) => this.#isDown(other)) : undefined;
      standing = standingOf({
        obstacle: this.obstacle(id),
        slots: deployment?.slots,
        stopping: deployment?.stopping.aborted ?? false,
        waitingFor:
          laggard && `It waits for ${laggard}, which has not started. ${sentence(this.standing(laggard).reason ?? "")}`,
      });
      this.#standings.set(id, standing);
    }
    return standing;
  }

  obstacle(id: string): Obstacle | undefined {
    if (!this.#obstacles.has(id)) this.#obstacles.set(id, this.#findObstacle(id));
    return this.#obstacles.get(id);
  }

  /** Whether it has an obstacle other than running on another node. */
  isHindered(id: string): boolean {
    const obstacle = this.obstacle(id);
    return obstacle !== undefined && !obstacle.standby;
  }

  /** Whether every plugin linked to this one by dependencies has finished that many rounds of `init`. */
  linkedHaveFinished({ entry, provisional }: Deployment, rounds: number): boolean {
    const group = provisional ? [] : (this.#groups.get(entry.id) ?? [entry.id]);
    return group.every((id) => this.plugins.get(id)?.deployment?.slots.every((slot) => slot.rounds >= rounds) ?? true);
  }

  /** Whether its required dependencies are started, and its optional ones have had their chance. */
  mayStart({ links }: Deployment): boolean {
    return links.requires.every((id) => this.#isUp(id)) && links.after.every((id) => isSettled(this.standing(id)));
  }

  forget(instance: Instance): void {
    this.instances.delete(instance.address.instance);
    const plugin = this.plugins.get(instance.entry.id);
    if (plugin && instance.report) addCounters(plugin.pastCounters, instance.report.counters);
    this.changed();
  }

  countRestart(id: string): void {
    const plugin = this.plugins.get(id);
    if (plugin) plugin.restarts++;
  }

  /** When no instance anywhere can hold a frame of the plugin, those that are out need not wait for their timeout. */
  reclaimIfIdle(id: string): void {
    const isBusy = [...this.instances.values()].some(({ entry, silence }) => entry.id === id && silence !== undefined);
    if (!isBusy && this.core.nodes.serving(id).length === 0) this.core.subscriptions.reclaim(id);
  }

  /** Stops events everywhere first, so that no handler fails because a plugin that it calls has gone before it. */
  async shutDown(): Promise<void> {
    if (this.core.link.connected)
      await Promise.all([...this.plugins.values()].map(({ deployment }) => deployment?.pause()));
    this.#shuttingDown = true;
    this.changed();
    await this.changes.until(
      () => this.instances.size === 0 && [...this.plugins.values()].every(({ deployment }) => !deployment),
    );
  }

  #isUp(id: string): boolean {
    return this.obstacle(id)?.standby ? this.core.nodes.serving(id).length > 0 : this.standing(id).state === "started";
  }

  #isDown(id: string): boolean {
    return !this.#isUp(id) && isSettled(this.standing(id));
  }

  #findObstacle(id: string): Obstacle | undefined {
    const plugin = this.plugins.get(id);
    if (!plugin) return { state: "blocked", reason: "It is not installed." };
    const { entry, problems, requires } = plugin.resolution;
    if (entry.disabled) return { state: "disabled", reason: entry.disabled };
    if (problems.length > 0) return { state: "blocked", reason: problems.join(" ") };
    if (this.#shuttingDown) return SHUTDOWN;
    if (plugin.hold) return plugin.hold;
    for (const other of requires) {
      const { state } = this.obstacle(other) ?? {};
      if (this.isHindered(other))
        return { state: state === "stopped" ? state : "blocked", reason: `It needs ${other}, which is ${state}.` };
      const hasFailed = this.plugins.get(other)?.deployment?.slots.every(({ phase }) => phase === "failed");
      if (hasFailed) return { state: "blocked", reason: `It needs ${other}, which has failed.` };
    }
    return entry.manifest?.singleton ? standbyOf(this.core, id) : undefined;
  }

  #reconcile(plugin: Supervised): void {
    const { id, deployment, resolution } = plugin;
    if (!this.obstacle(id) && !deployment) {
      plugin.deployment = new Deployment(this.core, resolution.entry as Runnable, resolution, false);
      this.reclaimIfIdle(id);
      this.changed();
    } else if (this.obstacle(id) && deployment && !this.#leaving.has(deployment)) {
      void this.#stopAfterDependents(plugin, deployment);
    }
  }

  async #stopAfterDependents(plugin: Supervised, deployment: Deployment): Promise<void> {
    const goesFirst = ({ id, deployment: theirs }: Supervised): boolean =>
      theirs !== undefined &&
      this.obstacle(id) !== undefined &&
      [...theirs.links.requires, ...theirs.links.after].includes(plugin.id);
    this.#leaving.add(deployment);
    await this.changes.until(() => ![...this.plugins.values()].some(goesFirst));
    await deployment.stop();
    this.#leaving.delete(deployment);
    if (plugin.deployment === deployment) plugin.deployment = undefined;
    this.changed();
  }

  #announce(plugin: Supervised): void {
    const { id, announced, resolution } = plugin;
    const { state, reason } = this.standing(id);
    if (state === announced || state === "pending" || state === "stopping") return;
    plugin.announced = state;
    const version = resolution.entry.manifest?.version;
    const logger = this.core.log.logger.child({ plugin: id });
    const hasStopped =
      !plugin.deployment && announced !== undefined && !["blocked", "stopped", "disabled"].includes(announced);
    if (state === "started") logger.info(`Started ${version}.`);
    else if (state === "failed" || state === "blocked")
      logger[state === "failed" ? "error" : "warn"](
        `${state === "failed" ? "Failed" : "Blocked"}. ${sentence(reason ?? "")}`,
      );
    else if (hasStopped) logger.info("Stopped.");
    const change = hasStopped ? "stopped" : state;
    if (change === "started" || change === "failed" || hasStopped)
      this.core.announce(`kernel.plugin.${change}`, { plugin: id, version, reason });
  }
}
