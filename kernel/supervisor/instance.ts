import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import type { Boot, Report } from "../../proto/lifecycle.js";
import type { Address } from "../../proto/subjects.js";
import { scopeOf } from "../../sdk/link/scope.js";
import { settlesWithin } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";
import { PluginOutput } from "../logs/plugin-output.js";
import { launchInProcess, launchProcess, type Running } from "./launch.js";
import type { Prepared, Runnable } from "./preparation.js";

/** The kernel's handle on one process of a plugin. */
export class Instance {
  readonly address: Address;
  readonly output: PluginOutput;
  /** Resolves to how it ended, as in "exited with code 1". */
  readonly ended: Promise<string>;
  readonly #ending = new AbortController();
  readonly #running: Running;
  #cause: string | undefined;

  /** Set by the handshake: the policy that it has, as JSON. */
  policy: string | undefined;
  report: Report | undefined;
  /** On the clock of `performance.now()`. */
  beatDueAt = 0;
  /** For how long its heartbeat has been overdue while the broker was known to be working. Undefined until it has started. */
  silence: number | undefined;
  /** Whether it was killed for its silence. */
  hung = false;

  constructor(
    private readonly core: Core,
    readonly entry: Runnable,
    { confinement, ...prepared }: Prepared,
  ) {
    const { settings, link, log, broker, children, configuration } = core;
    setMaxListeners(0, this.#ending.signal);
    this.address = { plugin: entry.id, instance: randomBytes(6).toString("hex") };
    this.output = new PluginOutput(log.logger, entry.id, (text) => configuration.redact(entry.id, text));
    const identity = {
      ...prepared,
      namespace: settings.namespace,
      self: this.address,
      kernel: link.self,
      logLevel: Math.min(log.logger.levelVal, 50),
    };
    const boot: Boot = { ...identity, broker: broker.instanceAccess(identity, this.signal) };
    this.#running = entry.definition
      ? launchInProcess(boot, entry.definition, this.output)
      : launchProcess(boot, confinement, children, this.output);
    this.ended = this.#running.ended.then((how) => {
      this.#ending.abort();
      return this.#cause ?? how;
    });
  }

  get pid(): number | undefined {
    return this.#running.pid;
  }

  /** Aborts when the process has ended. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  /** Sends a lifecycle order. Rejects if it fails, takes too long, or the process ends. */
  order<Result>(key: string, input: unknown, timeout: number, signal = this.signal): Promise<Result> {
    return this.core.client.send(key, input, scopeOf(undefined), {
      target: this.address,
      timeout,
      signal,
    }) as Promise<Result>;
  }

  /** `cause` completes the sentence "It ...". The first one given stands. Safe to repeat. */
  kill(cause: string): void {
    this.#cause ??= cause;
    this.#running.kill();
  }

  /** Lets it finish its work and run its `stop` hook until the deadline, and then kills it. */
  async stop(deadline: number): Promise<void> {
    const timeout = (): number => Math.max(0, deadline - Date.now());
    const { link, log } = this.core;
    if (this.policy !== undefined && link.connected && !this.signal.aborted) {
      this.silence = undefined;
      const answered = await this.order<Report>("$stop", { timeout: timeout() }, timeout()).then(
        (report) => {
          this.report = report;
          return true;
        },
        () => false,
      );
      if (!(await settlesWithin(this.ended, answered ? 3000 : 0)) && !answered) {
        log.logger.warn({ plugin: this.entry.id }, "It did not stop in time, and is being killed.");
      }
    }
    this.kill("was stopped");
    await this.ended;
  }
}
