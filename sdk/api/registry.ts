/** What a payload is when no declarations describe it: as loose as the result of `JSON.parse`. */
export type Untyped = ReturnType<typeof JSON.parse>;

/** Filled in by `kernel types`: each capability key with its `{ input, output }`. */
// biome-ignore lint/suspicious/noEmptyInterface: generated declarations merge into it
export interface Capabilities {}

/** Filled in by `kernel types`: each event key and each subscribed pattern with its payload. */
// biome-ignore lint/suspicious/noEmptyInterface: generated declarations merge into it
export interface Events {}

type KeyIn<Registry> = [keyof Registry] extends [never] ? string : (keyof Registry & string) | `kernel.${string}`;

export type CapabilityKey = KeyIn<Capabilities>;
export type EventKey = KeyIn<Events>;

export type InputOf<Key> = Key extends keyof Capabilities
  ? Capabilities[Key] extends { input: infer Input }
    ? Input
    : never
  : Untyped;

export type OutputOf<Key> = Key extends keyof Capabilities
  ? Capabilities[Key] extends { output: infer Output }
    ? Output
    : never
  : Untyped;

export type PayloadOf<Key> = Key extends keyof Events ? Events[Key] : Untyped;
