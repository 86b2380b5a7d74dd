/** What a payload is when no declarations describe it: as loose as the result of `JSON.parse`. */
export type Untyped = ReturnType<typeof JSON.parse>;

/**
 * Filled in by `kernel types`. While it is empty, every key is allowed and everything is untyped. Each section maps keys
 * to types: `capabilities` to `{ input, output }`, `events`, `eventPatterns` and `subscriptions` to payloads, and
 * `resources` to specs.
 */
// biome-ignore lint/suspicious/noEmptyInterface: generated declarations merge into it
export interface Registry {}

type Section<Name extends string> = Registry extends Record<Name, infer Entries> ? Entries : Record<string, Untyped>;
type Lookup<Entries, Key, Otherwise = Untyped> = Key extends keyof Entries ? Entries[Key] : Otherwise;
type KeyIn<Name extends string> = keyof Section<Name> & string;

/** `calls` has the keys that a manifest may call but none serves, such as those of the host's in-process plugins. */
export type ServedKey = KeyIn<"capabilities"> | KeyIn<"calls">;
export type CapabilityKey = ServedKey | `kernel.${string}`;
export type EventKey = KeyIn<"events"> | KeyIn<"eventPatterns">;
export type SubscriptionKey = KeyIn<"subscriptions">;
export type ResourceKind = KeyIn<"resources">;

export type InputOf<Key> = Lookup<Lookup<Section<"capabilities">, Key>, "input">;
export type OutputOf<Key> = Lookup<Lookup<Section<"capabilities">, Key>, "output">;
export type PayloadOf<Key> = Lookup<Section<"events">, Key, Lookup<Section<"eventPatterns">, Key>>;
export type DeliveredOf<Pattern> = Lookup<Section<"subscriptions">, Pattern>;
export type SpecOf<Kind> = Lookup<Section<"resources">, Kind>;

/** The arguments after a key. The value may be left out only where its schema allows that. */
export type Arguments<Value, Options> = undefined extends Value
  ? [value?: Value, options?: Options]
  : [value: Value, options?: Options];
