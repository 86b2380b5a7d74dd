import { randomUUID } from "node:crypto";
import { hasCode } from "../../proto/errors.js";
import { isConflict, jetStream, jetStreamIfFound, store } from "../link/jetstream.js";
import type { Link } from "../link/link.js";
import { pause } from "../link/waiting.js";

/** A key's latest write. `text` is undefined after a deletion. */
interface Latest {
  text: string | undefined;
  revision: number;
}

/**
 * A key-value bucket, in JetStream's own layout. It is used without consumers or direct reads, because the
 * right to either would let a plugin make the broker send chosen bytes to any subject.
 */
export class Bucket {
  readonly #link: Link;
  readonly #name: string;
  #opened: Promise<unknown> | undefined;

  /** `create` is called before the first use, and makes sure that the bucket exists. */
  constructor(
    link: Link,
    private readonly owner: string,
    private readonly create: () => Promise<unknown>,
  ) {
    this.#link = link;
    this.#name = link.subjects.storeBucket(owner);
  }

  async read(key: string): Promise<Latest | undefined> {
    const found = await this.#patiently(() =>
      jetStreamIfFound<{ message: { seq: number; data?: string } }>(this.#link, `STREAM.MSG.GET.KV_${this.#name}`, {
        last_by_subj: this.#subject(key),
      }),
    );
    if (!found) return undefined;
    const { data, seq } = found.message;
    return { text: data ? Buffer.from(data, "base64").toString() : undefined, revision: seq };
  }

  /** Undefined text deletes. Returns the new revision, or undefined if the key did not have the expected one. */
  async write(key: string, text: string | undefined, expected?: number): Promise<number | undefined> {
    await this.#open();
    const headers: Record<string, string> = { "Nats-Msg-Id": randomUUID() };
    if (text === undefined) Object.assign(headers, { "KV-Operation": "DEL", "Nats-TTL": "10s" });
    if (expected !== undefined) headers["Nats-Expected-Last-Subject-Sequence"] = String(expected);
    try {
      return (await store(this.#link, { subject: this.#subject(key), data: text ?? "", headers })).seq;
    } catch (error) {
      if (!isConflict(error)) throw error;
      if (expected !== 0) return undefined;
      // A deleted key leaves a marker for a while, and still counts as absent.
      const latest = await this.read(key);
      return latest?.text === undefined ? this.write(key, text, latest?.revision ?? 0) : undefined;
    }
  }

  /** The keys that match the pattern, recently deleted ones included. */
  async keys(pattern: string): Promise<string[]> {
    const subjects: string[] = [];
    for (;;) {
      const { state, total } = await this.#patiently(() =>
        jetStream<{ total: number; state: { subjects?: Record<string, number> } }>(
          this.#link,
          `STREAM.INFO.KV_${this.#name}`,
          {
            subjects_filter: this.#subject(pattern),
            offset: subjects.length,
          },
        ),
      );
      const page = Object.keys(state.subjects ?? {});
      for (const subject of page) subjects.push(subject.slice(this.#subject("").length));
      if (page.length === 0 || subjects.length >= total) return subjects;
    }
  }

  /** Listens to the copies that the broker makes of each write. It misses those made while it is disconnected. */
  async watch(
    pattern: string,
    signal: AbortSignal | undefined,
    listener: (key: string, text: string | undefined, revision: number) => void,
  ): Promise<void> {
    await this.#open();
    if (signal?.aborted) return;
    const prefix = this.#link.subjects.storeChanges(this.owner);
    const subscription = this.#link.subscribe(`${prefix}.${pattern}`, (message) => {
      if (!message.headers?.has("Nats-Sequence")) return;
      listener(
        message.subject.slice(prefix.length + 1),
        message.string() || undefined,
        Number(message.headers.get("Nats-Sequence")),
      );
    });
    signal?.addEventListener("abort", () => this.#link.closed || subscription.unsubscribe(), { once: true });
    await this.#link.flush();
  }

  #subject(key: string): string {
    return `$KV.${this.#name}.${key}`;
  }

  #open(): Promise<unknown> {
    this.#opened ??= this.create().catch((error: unknown) => {
      this.#opened = undefined;
      throw error;
    });
    return this.#opened;
  }

  async #patiently<Result>(read: () => Promise<Result>): Promise<Result> {
    await this.#open();
    for (const deadline = Date.now() + 30_000; ; await pause(100)) {
      try {
        return await read();
      } catch (error) {
        if (!hasCode(error, "UNAVAILABLE") || this.#link.closed || Date.now() > deadline) throw error;
      }
    }
  }
}
