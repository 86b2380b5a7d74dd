import type { Untyped } from "./registry.js";

export interface StoreEntry<Value = Untyped> {
  key: string;
  value: Value;
  /** Grows with each write; pass it to `compareAndSet`. */
  revision: number;
}

/** JSON values under any text, private to the plugin and scoped to one workspace. Writes resolve once stored. */
export interface Store {
  get<Value = Untyped>(key: string): Promise<Value | undefined>;
  /** The value with its revision. */
  entry<Value = Untyped>(key: string): Promise<StoreEntry<Value> | undefined>;
  /** Returns the new revision. */
  put(key: string, value: unknown): Promise<number>;
  /** Writes only if the key still has this revision (0: does not exist). Returns whether it wrote. */
  compareAndSet(key: string, value: unknown, revision: number): Promise<boolean>;
  /** Safe to repeat. With a revision, deletes only if the key still has it. Returns false if it did not. */
  delete(key: string, revision?: number): Promise<boolean>;
  /** Entries sorted by key. `after` is the last key of the page before. */
  list<Value = Untyped>(options?: { prefix?: string; after?: string; limit?: number }): Promise<StoreEntry<Value>[]>;
  /** Reports later changes from any instance; `value` is undefined for a deletion. Resolves once it listens. */
  watch<Value = Untyped>(
    listener: (change: StoreEntry<Value | undefined>) => void,
    options?: { prefix?: string; signal?: AbortSignal },
  ): Promise<void>;
}
