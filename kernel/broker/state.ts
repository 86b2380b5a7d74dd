import { KERNEL } from "../../proto/keys.js";
import { Bucket } from "../../sdk/features/bucket.js";
import type { Link } from "../../sdk/link/link.js";
import type { Streams } from "./streams.js";

/**
 * What operators have told the kernel: small JSON values, stored in the broker and so shared by a cluster. Reads come
 * from a copy in memory. Keys are dot-separated tokens of letters, digits, `-`, `_` and `=`.
 */
export class State {
  readonly #bucket: Bucket;
  readonly #values = new Map<string, { value: unknown; revision: number }>();
  readonly #listeners = new Set<(key: string) => void>();

  constructor(
    private readonly link: Link,
    streams: Streams,
  ) {
    this.#bucket = new Bucket(link, KERNEL, () => streams.ensureBucket(KERNEL));
  }

  async open(): Promise<void> {
    await this.#bucket.watch(">", undefined, (key, text, revision) => this.#apply(key, text, revision));
    await this.reload();
    this.link.onChange(() => {
      if (this.link.connected) this.reload().catch(() => {});
    });
  }

  get<Value>(key: string): Value | undefined {
    return this.#values.get(key)?.value as Value | undefined;
  }

  /** The keys under a prefix, without it, and their values. */
  entries<Value>(prefix: string): [string, Value][] {
    return [...this.#values]
      .filter(([key, { value }]) => key.startsWith(prefix) && value !== undefined)
      .map(([key, { value }]) => [key.slice(prefix.length), value as Value]);
  }

  /** Undefined deletes. Resolves once it is stored and the listeners have run. */
  async set(key: string, value: unknown): Promise<void> {
    const text = JSON.stringify(value);
    this.#apply(key, text, (await this.#bucket.write(key, text)) as number);
  }

  /** Changes a value without losing a change that is made meanwhile. `change` may run more than once, and may throw. */
  async update<Value>(key: string, change: (current: Value | undefined) => Value | undefined): Promise<void> {
    for (;;) {
      const latest = await this.#bucket.read(key);
      const text = JSON.stringify(change(latest?.text === undefined ? undefined : JSON.parse(latest.text)));
      const revision = await this.#bucket.write(key, text, latest?.revision ?? 0);
      if (revision !== undefined) return this.#apply(key, text, revision);
    }
  }

  /** Calls the listener after each change, whichever kernel made it. */
  onChange(listener: (key: string) => void): void {
    this.#listeners.add(listener);
  }

  /** Catches up with changes whose notices were missed. */
  async reload(): Promise<void> {
    const known = [...this.#values].filter(([, { value }]) => value !== undefined).map(([key]) => key);
    for (const key of new Set([...(await this.#bucket.keys(">")), ...known])) {
      const before = this.#values.get(key)?.revision ?? 0;
      const latest = await this.#bucket.read(key);
      // The marker of a deletion expires, and its revision with it.
      this.#apply(key, latest?.text, latest?.revision ?? before + 0.5);
    }
  }

  #apply(key: string, text: string | undefined, revision: number): void {
    if (revision <= (this.#values.get(key)?.revision ?? 0)) return;
    this.#values.set(key, { value: text === undefined ? undefined : JSON.parse(text), revision });
    for (const listener of this.#listeners) listener(key);
  }
}
