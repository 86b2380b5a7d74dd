import { CapabilityError } from "../../proto/errors.js";
import { toToken } from "../../proto/subjects.js";
import type { Store, StoreEntry } from "../api/store.js";
import type { Client } from "../client.js";
import { toJson } from "../link/payloads.js";
import { Bucket } from "./bucket.js";

const MAX_KEY_BYTES = 512;
const buckets = new WeakMap<Client, Bucket>();

export function bucketOf(client: Client): Bucket {
  const bucket =
    buckets.get(client) ?? new Bucket(client.link, client.link.self.plugin, () => client.askKernel("$store"));
  buckets.set(client, bucket);
  return bucket;
}

/** One workspace's part of the plugin's bucket. */
export function openStore(client: Client, workspace: string): Store {
  const bucket = bucketOf(client);
  const scope = `data.${toToken(workspace)}.`;
  const encode = (key: string, value: unknown): string =>
    toJson(value, client.link.maxPayloadBytes, "payload", `the stored key ${key}`) || "null";
  const entry = async <Value>(key: string): Promise<StoreEntry<Value> | undefined> => {
    const found = await bucket.read(scope + encodeKey(key));
    return found?.text === undefined ? undefined : { key, value: JSON.parse(found.text), revision: found.revision };
  };
  return {
    entry,
    get: async <Value>(key: string) => (await entry<Value>(key))?.value,
    put: async (key, value) => (await bucket.write(scope + encodeKey(key), encode(key, value))) as number,
    compareAndSet: async (key, value, revision) =>
      (await bucket.write(scope + encodeKey(key), encode(key, value), checked(revision))) !== undefined,
    delete: async (key, revision) =>
      (await bucket.write(
        scope + encodeKey(key),
        undefined,
        revision === undefined ? undefined : checked(revision),
      )) !== undefined,

    async list<Value>({
      prefix = "",
      after,
      limit = Infinity,
    }: {
      prefix?: string;
      after?: string;
      limit?: number;
    } = {}) {
      const keys = (await bucket.keys(`${scope}*`))
        .map((name) => decodeKey(name.slice(scope.length)))
        .filter((key) => key.startsWith(prefix) && (after === undefined || key > after))
        .sort();
      const entries: StoreEntry<Value>[] = [];
      for (let index = 0; index < keys.length && entries.length < limit; ) {
        const page = keys.slice(index, index + Math.min(32, limit - entries.length));
        index += page.length;
        for (const found of await Promise.all(page.map((key) => entry<Value>(key)))) if (found) entries.push(found);
      }
      return entries;
    },

    watch: (listener, { prefix = "", signal } = {}) =>
      bucket.watch(`${scope}*`, signal, (name, text, revision) => {
        const key = decodeKey(name.slice(scope.length));
        if (key.startsWith(prefix))
          listener({ key, value: text === undefined ? undefined : JSON.parse(text), revision });
      }),
  };
}

/** As JSON first, so that even empty text and lone surrogates come back as they went in. */
function encodeKey(key: string): string {
  if (typeof key === "string" && Buffer.byteLength(key) <= MAX_KEY_BYTES)
    return Buffer.from(JSON.stringify(key)).toString("base64url");
  throw new CapabilityError(
    "INVALID_INPUT",
    `A store key must be text of at most ${MAX_KEY_BYTES} bytes. Hash a longer one.`,
  );
}

function decodeKey(token: string): string {
  return JSON.parse(Buffer.from(token, "base64url").toString()) as string;
}

function checked(revision: number): number {
  if (Number.isSafeInteger(revision) && revision >= 0) return revision;
  throw new CapabilityError(
    "INVALID_INPUT",
    `The revision is ${revision}. Give that of store.entry(), or 0 for a new key.`,
  );
}
