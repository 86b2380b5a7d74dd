import { LATENCY_BUCKETS } from "../../proto/control.js";
import { messageOf } from "../../proto/errors.js";
import { type Counters, heartbeatInterval, type Report } from "../../proto/lifecycle.js";
import type { PluginDefinition } from "../api/definition.js";
import { pause, settlesWithin } from "../link/waiting.js";
import type { Facilities } from "./facilities.js";

const HEALTH_INTERVAL = 5000;
const HOOK_TIMEOUT = 5000;
const MAX_INFO_LENGTH = 16 * 1024;

export function emptyCounters(): Counters {
  const latency = [...LATENCY_BUCKETS.map(() => 0), 0];
  return { calls: 0, callErrors: 0, callSeconds: 0, latency, events: 0, retries: 0, deadLetters: 0 };
}

/** Tells the kernel that this instance is alive, and how it is doing. */
export class Reporter {
  readonly counters = emptyCounters();
  readonly #stop = new AbortController();
  readonly #heartbeat: NodeJS.Timeout;
  #health: Report["health"];
  #info: Report["info"];

  constructor(private readonly facilities: Facilities) {
    const { link } = facilities.client;
    const subject = link.subjects.heartbeat(link.kernel, link.self);
    const interval = heartbeatInterval(facilities.boot.manifest.supervision);
    this.#heartbeat = setInterval(() => link.send(subject, JSON.stringify(this.report())), interval);
  }

  report(): Report {
    return { memory: process.memoryUsage.rss(), counters: this.counters, health: this.#health, info: this.#info };
  }

  countCall(startedAt: number, failed: boolean): void {
    const { counters } = this;
    const seconds = (performance.now() - startedAt) / 1000;
    let bucket = 0;
    while (seconds > (LATENCY_BUCKETS[bucket] ?? Infinity)) bucket++;
    (counters.latency[bucket] as number)++;
    counters.callSeconds += seconds;
    counters.calls++;
    if (failed) counters.callErrors++;
  }

  /** Runs the `health` and `info` hooks now, and then again and again. Resolves after the first run. */
  async watch(definition: PluginDefinition): Promise<void> {
    if (!definition.health && !definition.info) return;
    await this.#ask(definition);
    void (async () => {
      for (;;) {
        await pause(HEALTH_INTERVAL, this.#stop.signal);
        if (this.#stop.signal.aborted) return;
        await this.#ask(definition);
      }
    })();
  }

  stopWatching(): void {
    this.#stop.abort();
  }

  close(): void {
    this.stopWatching();
    clearInterval(this.#heartbeat);
  }

  async #ask(definition: PluginDefinition): Promise<void> {
    const { plugin, log } = this.facilities;
    const health = async (): Promise<void> => {
      try {
        const result = await definition.health?.(plugin);
        const { ok, message } =
          typeof result === "object" && result ? result : { ok: result !== false, message: undefined };
        if (definition.health) this.#health = { ok: ok !== false, message: message && String(message).slice(0, 500) };
      } catch (error) {
        this.#health = { ok: false, message: messageOf(error).slice(0, 500) };
      }
    };
    const info = async (): Promise<void> => {
      try {
        const json = JSON.stringify((await definition.info?.(plugin)) ?? null);
        if (json.length > MAX_INFO_LENGTH) throw new Error(`it returned more than ${MAX_INFO_LENGTH} characters`);
        this.#info = JSON.parse(json) ?? undefined;
      } catch (error) {
        log.warn(`The info hook failed: ${messageOf(error)}`);
      }
    };
    const [answered] = await Promise.all([settlesWithin(health(), HOOK_TIMEOUT), settlesWithin(info(), HOOK_TIMEOUT)]);
    if (!answered)
      this.#health = { ok: false, message: `The health hook did not answer within ${HOOK_TIMEOUT / 1000}s.` };
  }
}
