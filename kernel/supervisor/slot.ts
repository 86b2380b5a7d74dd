import { hasCode, messageOf } from "../../proto/errors.js";
import { heartbeatInterval, type Report } from "../../proto/lifecycle.js";
import { formatDuration } from "../../proto/quantities.js";
import { hasSubscriptions } from "../../proto/resources.js";
import { pause, settlesWithin } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";
import type { Deployment } from "./deployment.js";
import { Instance } from "./instance.js";
import type { Prepared } from "./preparation.js";
import { afterCrash } from "./restart-policy.js";

/** `waiting`: initialised, and waiting for other plugins. `ready`: started, but a rollover has yet to send it work. */
export type Phase =
  "initialising" | "waiting" | "starting" | "ready" | "serving" | "stopping" | "stopped" | "backoff" | "failed";

/** The place of one instance of a plugin. It starts a process, and replaces it when it crashes. */
export class Slot {
  phase: Phase = "initialising";
  instance: Instance | undefined;
  /** The rounds of `init` that the first process has finished; Infinity once nobody should wait for more. */
  rounds = 0;
  /** The latest crash, until a process has started again. */
  fault: { reason: string; stderr: string[] } | undefined;
  #startedAt: number | undefined;

  constructor(
    private readonly core: Core,
    private readonly deployment: Deployment,
  ) {}

  /** Resolves once the deployment is stopped or the slot has failed, with no process left. Never rejects. */
  async run(prepared: Prepared): Promise<void> {
    const { core, deployment } = this;
    const { supervisor, link, notes, log } = core;
    const { entry, stopping } = deployment;
    const { maxRestarts } = entry.manifest.supervision;
    for (
      let streak = 0;
      (await supervisor.changes.until(() => link.connected, { signal: stopping })) && !stopping.aborted;
    ) {
      const joined = await supervisor.gate.enter();
      if (stopping.aborted) {
        joined();
        break;
      }
      const instance = new Instance(core, entry, prepared);
      this.instance = instance;
      this.#startedAt = undefined;
      supervisor.instances.set(instance.address.instance, instance);
      this.#enter("initialising");
      const permanent = await this.#live(instance, joined);
      if (stopping.aborted) {
        this.#enter("stopping");
        // A hook that is still running has no work to finish, and might never return.
        if (this.#startedAt === undefined) instance.kill("was stopped");
        await instance.stop(deployment.stopDeadline);
      }
      const how = await instance.ended;
      this.instance = undefined;
      this.rounds = Infinity;
      supervisor.forget(instance);
      if (stopping.aborted) break;

      const { stderr } = instance.output;
      this.fault = { reason: `It ${how}`, stderr };
      this.#enter("backoff");
      const blamedEvent = await notes.recordDeath(instance, how);
      const uptime = this.#startedAt ? Date.now() - this.#startedAt : 0;
      const blame = permanent || deployment.provisional ? "permanent" : blamedEvent ? "event" : "plugin";
      const decision = afterCrash({ streak, uptime, blame }, maxRestarts, Math.random());
      streak = decision.streak;
      core.announce("kernel.plugin.crashed", {
        plugin: entry.id,
        version: entry.manifest.version,
        reason: this.fault.reason,
      });
      if (decision.action === "fail") {
        if (streak > 1) this.fault.reason = `It crashed ${streak} times in a row. The last time it ${how}`;
        this.#enter("failed");
        return;
      }
      log.logger.error(
        { plugin: entry.id },
        `${sentence(this.fault.reason)} Restarting${decision.delay ? ` in ${formatDuration(decision.delay)}` : ""}.`,
      );
      supervisor.reclaimIfIdle(entry.id);
      if (decision.delay > 0) await pause(decision.delay, stopping);
      if (!stopping.aborted) supervisor.countRestart(entry.id);
    }
    this.#enter("stopped");
  }

  /** For a fault that was found before any process was started. */
  fail(reason: string): void {
    this.fault = { reason, stderr: [] };
    this.rounds = Infinity;
    this.#enter("failed");
  }

  /** Takes a process through its life, up to its end or the order to stop. Resolves to whether a restart is futile. */
  async #live(instance: Instance, joined: () => void): Promise<boolean> {
    const { supervisor, subscriptions } = this.core;
    const { deployment } = this;
    const { startTimeout } = deployment.entry.manifest.supervision;
    const over = new AbortController();
    const { signal } = over;
    const end = (): void => over.abort();
    deployment.stopping.addEventListener("abort", end, { signal });
    instance.signal.addEventListener("abort", end, { signal });
    const until = async (condition: () => boolean, timeout?: number): Promise<void> => {
      if (!(await supervisor.changes.until(condition, { signal, timeout })) || signal.aborted)
        throw new Error("the handshake did not come");
    };

    let step = "init";
    try {
      let timeLeft = startTimeout;
      const timed = async <Result>(work: () => Promise<Result>): Promise<Result> => {
        const before = Date.now();
        const result = await work();
        timeLeft -= Date.now() - before;
        return result;
      };
      await timed(() => until(() => instance.policy !== undefined, timeLeft)).finally(joined);
      for (let round = 1; ; round++) {
        const { again } = await timed(() =>
          instance.order<{ again: boolean }>("$init", { round }, Math.max(0, timeLeft), signal),
        );
        if (!again) break;
        this.rounds = Math.max(this.rounds, round);
        supervisor.changed();
        await until(() => supervisor.linkedHaveFinished(deployment, round));
        await timed(() => pause(Math.min(10 * (round - 1), 500), signal));
      }
      const isFirst = this.rounds !== Infinity;
      this.rounds = Infinity;
      this.#enter("waiting");
      await until(
        () => (!isFirst || supervisor.linkedHaveFinished(deployment, Infinity)) && supervisor.mayStart(deployment),
      );

      step = "start";
      this.#enter("starting");
      instance.report = await instance.order<Report>("$start", undefined, startTimeout, signal);
      instance.silence = 0;
      instance.beatDueAt = performance.now() + heartbeatInterval(deployment.entry.manifest.supervision, false);
      this.#startedAt = Date.now();
      this.fault = undefined;
      if (deployment.provisional) {
        const { health } = instance.report;
        if (health && !health.ok) throw new Error(`its health hook says: ${health.message ?? "not ok"}`);
        this.#enter("ready");
        await until(() => !deployment.provisional);
      }
      this.#enter("serving");

      if (hasSubscriptions(deployment.entry.manifest)) {
        await subscriptions.reclaimed(deployment.entry.id);
        while (!signal.aborted && !(await succeeds(instance.order("$consume", undefined, 10_000, signal))))
          await pause(200, signal);
      }
      await until(() => false);
    } catch (error) {
      // An order also fails when the process dies, and then the way it died is the better explanation.
      if (hasCode(error, "UNAVAILABLE")) await settlesWithin(instance.ended, 200);
      if (signal.aborted) return false;
      const isPermanent = hasCode(error, "INVALID_PLUGIN");
      const isLate =
        (hasCode(error, "DEADLINE_EXCEEDED") && messageOf(error).startsWith("$")) || instance.policy === undefined;
      if (isLate) instance.kill(`did not finish ${step} within its startTimeout of ${formatDuration(startTimeout)}`);
      else instance.kill(isPermanent ? `cannot start: ${messageOf(error)}` : `failed in ${step}: ${messageOf(error)}`);
      return isPermanent;
    } finally {
      end();
    }
    return false;
  }

  #enter(phase: Phase): void {
    this.phase = phase;
    this.core.supervisor.changed();
  }
}

export function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

function succeeds(promise: Promise<unknown>): Promise<boolean> {
  return promise.then(
    () => true,
    () => false,
  );
}
