import { ENVELOPE_RESERVE_BYTES } from "../../proto/frames.js";
import { toToken } from "../../proto/subjects.js";
import { STORAGE_FORMAT } from "../../proto/versions.js";
import { jetStream, jetStreamIfFound } from "../../sdk/link/jetstream.js";
import type { Link } from "../../sdk/link/link.js";
import type { Settings } from "../project/settings.js";

export interface StreamInfo {
  config: StreamConfig;
  state: { messages: number; bytes: number; first_seq: number; last_seq: number };
}

interface StreamConfig {
  name: string;
  max_bytes?: number;
  max_msg_size?: number;
  metadata?: Record<string, string>;
  [field: string]: unknown;
}

export const NANOSECONDS = 1e6;
const DEDUPLICATION = 120_000;

/** Makes the deployment's streams, and keeps their settings current. Every method is safe to repeat. */
export class Streams {
  constructor(
    private readonly link: Link,
    private readonly storage: Settings["storage"],
  ) {}

  /** An event stays until each subscription has settled it. When it is full, it refuses and drops nothing. */
  ensureEvents(options = { accepting: true }): Promise<void> {
    const { namespace, eventStream } = this.link.subjects;
    return this.#ensure({
      name: eventStream,
      subjects: [`${namespace}.event.>`, `${namespace}.private.>`],
      retention: "interest",
      discard: "new",
      allow_direct: true,
      max_bytes: this.storage.maxEvents,
      // Lowering max_bytes would delete events, so the size of a message is what closes the stream.
      max_msg_size: options.accepting ? this.link.maxPayloadBytes + ENVELOPE_RESERVE_BYTES / 2 : 1,
      duplicate_window: this.storage.duplicateWindow * NANOSECONDS,
    });
  }

  ensureDeadLetters(): Promise<void> {
    const { namespace, deadLetterStream } = this.link.subjects;
    const maxAge = this.storage.deadLetterMaxAge;
    return this.#ensure({
      name: deadLetterStream,
      subjects: [`${namespace}.dead.>`],
      discard: "new",
      allow_direct: true,
      max_bytes: this.storage.maxDeadLetters,
      max_age: (maxAge ?? 0) * NANOSECONDS,
      duplicate_window: Math.min(DEDUPLICATION, maxAge ?? Infinity) * NANOSECONDS,
    });
  }

  /** It has no limit of its own, because a schedule that fires must always fit. The event stream closes in its place. */
  ensureRetries(plugin: string): Promise<void> {
    const { subjects } = this.link;
    return this.#ensure({
      name: subjects.retryStream(plugin),
      subjects: [`${subjects.namespace}.retry.${toToken(plugin)}.>`],
      retention: "workqueue",
      allow_direct: true,
      allow_msg_schedules: true,
      allow_rollup_hdrs: true,
      duplicate_window: DEDUPLICATION * NANOSECONDS,
    });
  }

  ensureBucket(owner: string, maxAge = 0): Promise<void> {
    const { subjects } = this.link;
    const bucket = subjects.storeBucket(owner);
    return this.#ensure({
      name: `KV_${bucket}`,
      subjects: [`$KV.${bucket}.>`],
      max_msgs_per_subject: 1,
      max_age: maxAge * NANOSECONDS,
      discard: "new",
      deny_delete: true,
      allow_msg_ttl: true,
      duplicate_window: 30_000 * NANOSECONDS,
      republish: { src: `$KV.${bucket}.>`, dest: `${subjects.storeChanges(owner)}.>` },
    });
  }

  /** The object store of installed plugins, in JetStream's own layout. Returns its name. */
  async ensureArchives(): Promise<string> {
    const bucket = `${this.link.subjects.namespace}_archives`;
    await this.#ensure({
      name: `OBJ_${bucket}`,
      subjects: [`$O.${bucket}.C.>`, `$O.${bucket}.M.>`],
      discard: "new",
      allow_direct: true,
      allow_rollup_hdrs: true,
    });
    return bucket;
  }

  async deleteBucket(owner: string): Promise<void> {
    await jetStreamIfFound(this.link, `STREAM.DELETE.KV_${this.link.subjects.storeBucket(owner)}`);
  }

  info(name: string): Promise<StreamInfo | undefined> {
    return jetStreamIfFound<StreamInfo>(this.link, `STREAM.INFO.${name}`);
  }

  retryStreams(): Promise<StreamInfo[]> {
    return listAll<StreamInfo>(this.link, "STREAM.LIST", "streams", {
      subject: `${this.link.subjects.namespace}.retry.>`,
    });
  }

  async #ensure(wanted: StreamConfig): Promise<void> {
    const config: StreamConfig = { storage: "file", num_replicas: this.storage.replicas, ...wanted };
    const metadata = { busbar_format: String(STORAGE_FORMAT) };
    const existing = await this.info(config.name);
    if (!existing) {
      await jetStream(this.link, `STREAM.CREATE.${config.name}`, { ...config, metadata });
      return;
    }
    const format = Number(existing.config.metadata?.busbar_format);
    if (format > STORAGE_FORMAT) {
      throw new Error(
        `The stream ${config.name} has format ${format}, and this Busbar reads ${STORAGE_FORMAT}. Upgrade Busbar.`,
      );
    }
    // The server would delete the oldest messages to meet a lower limit.
    if (config.max_bytes && config.max_bytes < (existing.config.max_bytes ?? 0))
      config.max_bytes = Math.max(config.max_bytes, existing.state.bytes);
    if (differs(config, existing.config))
      await jetStream(this.link, `STREAM.UPDATE.${config.name}`, { ...config, metadata });
  }
}

/** Whether any field that `wanted` has is otherwise in `actual`. */
export function differs(wanted: Record<string, unknown>, actual: Record<string, unknown>): boolean {
  return Object.entries(wanted).some(([field, value]) => JSON.stringify(actual[field]) !== JSON.stringify(value));
}

/** Every page of one of JetStream's lists. A stream that does not exist has an empty one. */
export async function listAll<Item>(link: Link, operation: string, field: string, body: object = {}): Promise<Item[]> {
  const items: Item[] = [];
  for (;;) {
    const page = await jetStreamIfFound<{ total: number } & Record<string, Item[] | null>>(link, operation, {
      ...body,
      offset: items.length,
    });
    items.push(...(page?.[field] ?? []));
    if (!page?.[field]?.length || items.length >= page.total) return items;
  }
}
