import type { Manifest } from "../../proto/manifest.js";
import { hasSubscriptions } from "../../proto/resources.js";
import { toToken } from "../../proto/subjects.js";
import { pause } from "../../sdk/link/waiting.js";
import { differs, NANOSECONDS } from "../broker/streams.js";
import type { Core } from "../core.js";
import { Turns } from "../supervisor/turns.js";
import { type ConsumerInfo, consumersFor, familyOf, isRetryLane, listConsumers, saveConsumer } from "./consumers.js";

/** The server looks for overdue frames 100 ms after a change of `ack_wait`. */
const RECLAIM_TIME = 130;

/** Keeps each plugin's durable consumers in line with its manifest. */
export class Subscriptions {
  readonly #turns = new Turns();
  readonly #reclaims = new Map<string, Promise<unknown>>();
  #listing: Promise<ConsumerInfo[]> | undefined;

  /** The retirements that wait for another node to stop running another version. */
  readonly #postponed = new Map<string, Manifest | undefined>();

  constructor(private readonly core: Core) {
    core.nodes.onChange(() => {
      for (const [plugin, manifest] of [...this.#postponed]) this.retire(plugin, manifest).catch(() => {});
    });
  }

  /** Makes or updates the consumers that the manifest needs, and removes none. Safe to repeat. */
  ensure(manifest: Manifest): Promise<void> {
    const { link, streams } = this.core;
    const wanted = consumersFor(manifest, link.subjects);
    this.#postponed.delete(manifest.id);
    if (wanted.length === 0) return Promise.resolve();
    return this.#turns.take(manifest.id, async () => {
      await streams.ensureRetries(manifest.id);
      const existing = await this.#of(manifest.id);
      const names = new Set(wanted.map(({ config }) => config.durable_name));
      const leaving = existing.filter((consumer) => !names.has(consumer.config.durable_name) && !isRetryLane(consumer));
      const replaces = [...new Set(leaving.map(familyOf))].join(" ") || "-";
      const save = async (consumer: (typeof wanted)[number]): Promise<unknown> => {
        const { metadata, ...settings } = consumer.config;
        const current = existing.find(({ config }) => config.durable_name === settings.durable_name);
        if (current) return differs(settings, current.config) && saveConsumer(link, current, settings);
        if (isRetryLane(consumer)) return saveConsumer(link, consumer);
        const created = await saveConsumer(link, consumer, {
          deliver_policy: "new",
          metadata: { ...metadata, replaces },
        });
        // Until this is written, a predecessor passes on all that it has, which can only repeat an event.
        const since = String(created.delivered.stream_seq + 1);
        return leaving.length > 0 && saveConsumer(link, created, { metadata: { ...metadata, replaces, since } });
      };
      await Promise.all(wanted.map(save));
    });
  }

  /**
   * Removes the plugin's consumers that the manifest does not need; with no manifest, all. Their backlog goes to a
   * subscription that replaces them, or else to dead letters. No instance may be reading them. Safe to repeat.
   */
  retire(plugin: string, manifest: Manifest | undefined): Promise<void> {
    const { link, nodes, leases } = this.core;
    this.#postponed.set(plugin, manifest);
    if (nodes.serving(plugin).some(({ version }) => version !== manifest?.version)) return Promise.resolve();
    this.#postponed.delete(plugin);
    const names = new Set(manifest && consumersFor(manifest, link.subjects).map(({ config }) => config.durable_name));
    const isLeaving = ({ config }: ConsumerInfo): boolean => !names.has(config.durable_name);
    return this.#turns.take(plugin, async () => {
      if (!(await this.#of(plugin)).some(isLeaving)) return;
      const { retireConsumers } = await import("./retirement.js");
      await leases.during(`_retire.${toToken(plugin)}`, async () => {
        const existing = await this.#of(plugin);
        const staying = existing.filter((consumer) => !isLeaving(consumer));
        await retireConsumers(this.core, plugin, existing.filter(isLeaving), staying);
      });
    });
  }

  /**
   * Has the broker take back at once the frames that dead instances held, by shortening `ack_wait` for a moment. Only
   * for a plugin with no instance that reads. If it fails, the frames come back after their timeout.
   */
  reclaim(plugin: string): void {
    const manifest = this.core.supervisor.plugins.get(plugin)?.resolution.entry.manifest;
    if (!manifest || !hasSubscriptions(manifest)) return;
    const { link, stopping } = this.core;
    const reclaim = this.#turns.take(plugin, async () => {
      const holding = (await this.#of(plugin)).filter((consumer) => consumer.num_ack_pending > 0);
      if (holding.length === 0) return;
      await Promise.allSettled(holding.map((consumer) => saveConsumer(link, consumer, { ack_wait: 10 * NANOSECONDS })));
      await pause(RECLAIM_TIME);
      for (;;) {
        const results = await Promise.allSettled(holding.map((consumer) => saveConsumer(link, consumer)));
        if (stopping.aborted || results.every(({ status }) => status === "fulfilled")) return;
        await pause(200);
      }
    });
    this.#reclaims.set(
      plugin,
      reclaim.catch(() => {}),
    );
  }

  /** Resolves once an instance may read. */
  async reclaimed(plugin: string): Promise<void> {
    for (let awaited: unknown; awaited !== this.#reclaims.get(plugin); ) {
      awaited = this.#reclaims.get(plugin);
      await awaited;
    }
  }

  /** The consumers of the event stream. Those who ask in one turn share one listing. */
  list(): Promise<ConsumerInfo[]> {
    const { link } = this.core;
    this.#listing ??= new Promise(setImmediate).then(() => {
      this.#listing = undefined;
      return listConsumers(link, link.subjects.eventStream);
    });
    return this.#listing;
  }

  async #of(plugin: string): Promise<ConsumerInfo[]> {
    const { link } = this.core;
    const [events, retries] = await Promise.all([this.list(), listConsumers(link, link.subjects.retryStream(plugin))]);
    return [...events.filter(({ config }) => config.metadata.plugin === plugin), ...retries];
  }
}
