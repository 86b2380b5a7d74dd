import { LATENCY_BUCKETS } from "../../proto/control.js";
import { messageOf } from "../../proto/errors.js";
import { type Counters, heartbeatInterval, type Report } from "../../proto/lifecycle.js";
import type { PluginDefinition } from "../api/definition.js";
import { pause, settlesWithin, untilNext } from "../link/waiting.js";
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
  #heartbeat: NodeJS.Timeout | undefined;
  #closed = false;
  #isFast = false;
  #busy = false;
  #health: Report["health"];
  #info: Report["info"];

  constructor(private readonly facilities: Facilities) {
    this.#schedule();
    facilities.client.link.onChange(() => this.#beat());
  }

  /** Call it before running a handler. It tells the kernel now, since the handler may never return. */
  expectWork(): void {
    this.#busy = true;
    if (!this.#isFast) this.#beat();
  }

  report(): Report {
    // On Linux the kernel reads it from /proc, where a plugin cannot understate it.
    const memory = process.platform === "linux" ? 0 : process.memoryUsage.rss();
    return { memory, counters: this.counters, health: this.#health, info: this.#info };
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
        const before = JSON.stringify([this.#health, this.#info]);
        await this.#ask(definition);
        if (JSON.stringify([this.#health, this.#info]) !== before) this.#beat();
      }
    })();
  }

  #beat(): void {
    if (this.#closed) return;
    const { link } = this.facilities.client;
    const report: Report = { ...this.report(), busy: this.#busy };
    link.sendNow(link.subjects.heartbeat(link.kernel, link.self), JSON.stringify(report));
    this.#isFast = this.#busy;
    this.#busy = false;
    this.#schedule();
  }

  /** All instances beat at the same moments, so that the broker and the kernel wake once for them all. */
  #schedule(): void {
    const interval = heartbeatInterval(this.facilities.boot.manifest.supervision, this.#isFast);
    clearTimeout(this.#heartbeat);
    this.#heartbeat = setTimeout(() => this.#beat(), untilNext(interval));
  }

  stopWatching(): void {
    this.#stop.abort();
  }

  close(): void {
    this.stopWatching();
    this.#closed = true;
    clearTimeout(this.#heartbeat);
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
