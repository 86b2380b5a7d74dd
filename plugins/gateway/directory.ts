import { setTimeout as sleep } from "node:timers/promises";
import type { Plugin } from "busbar/sdk";
import type { CatalogItem, Control } from "./kernel-shapes.js";
import { buildSnapshot, type Snapshot } from "./snapshot.js";

const POLL_INTERVAL = 5000;
/** However many requests miss, the kernel is asked no more often than this. */
const SHORTEST_GAP = 50;
const ANSWER_TIMEOUT = 3000;

/** The gateway's copy of the kernel's catalog. Events keep it fresh, and a poll makes up for missed ones. */
export class Directory {
  readonly #plugin: Plugin;
  #controls: Control[] = [];
  #snapshot: Snapshot = buildSnapshot([], []);
  #loadedAt = 0;
  /** The latest load, and the one that has not asked the kernel yet. */
  #latest: Promise<void> = Promise.resolve();
  #queued: Promise<void> | undefined;
  /** The load that follows the last known change. */
  #caughtUp: Promise<void> | undefined;

  constructor(plugin: Plugin) {
    this.#plugin = plugin;
  }

  /** Loads the catalog, and keeps it fresh until the signal aborts. */
  async follow(signal: AbortSignal): Promise<void> {
    for (const pattern of ["kernel.plugin.>", "kernel.catalog.changed"]) {
      await this.#plugin.tail(pattern, () => this.invalidate(), { signal });
    }
    this.#controls = await this.#plugin.call("kernel.controls");
    this.#snapshot = buildSnapshot(await this.#plugin.call("kernel.catalog"), this.#controls);
    const poll = setInterval(() => this.#refresh(), POLL_INTERVAL);
    signal.addEventListener("abort", () => clearInterval(poll));
  }

  /** Makes later readers wait for a new copy, so that no request is judged by a manifest known to be replaced. */
  invalidate(): void {
    this.#caughtUp = this.#refresh();
  }

  async current(): Promise<Snapshot> {
    await this.#caughtUp;
    return this.#snapshot;
  }

  /** Looks in the copy and, on a miss, once more in a new one. */
  async find<Found>(search: (snapshot: Snapshot) => Found | undefined): Promise<Found | undefined> {
    await this.#caughtUp;
    return search(this.#snapshot) ?? search(await this.fresh());
  }

  /** A copy taken after this call began; the last good one when the kernel does not answer. */
  async fresh(): Promise<Snapshot> {
    await this.#refresh();
    return this.#snapshot;
  }

  #refresh(): Promise<void> {
    if (!this.#queued) {
      this.#latest = this.#load(this.#latest);
      this.#queued = this.#latest;
    }
    return this.#queued;
  }

  async #load(previous: Promise<void>): Promise<void> {
    await previous;
    await sleep(Math.max(0, this.#loadedAt + SHORTEST_GAP - performance.now()));
    this.#queued = undefined;
    try {
      const items: CatalogItem[] = await this.#plugin.call("kernel.catalog", {}, { timeout: ANSWER_TIMEOUT });
      this.#snapshot = buildSnapshot(items, this.#controls);
    } catch (error) {
      this.#plugin.log.debug("The catalog could not be refreshed", error);
    }
    this.#loadedAt = performance.now();
  }
}
