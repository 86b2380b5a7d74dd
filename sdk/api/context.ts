import type { Bus, CallAllOptions, CallOptions, Principal, ProviderResult, Published, PublishOptions } from "./bus.js";
import type { Arguments, CapabilityKey, EventKey, InputOf, OutputOf, PayloadOf, Untyped } from "./registry.js";
import type { Store } from "./store.js";

/** Takes a message, with fields or an error before it (as pino does) or after it. */
export interface LogMethod {
  (message: string, fields?: unknown): void;
  (fields: object, message?: string): void;
}

/** Writes to the kernel's log, tagged with the plugin and, in a handler, the request id. */
export type Logger = Record<"trace" | "debug" | "info" | "warn" | "error" | "fatal", LogMethod>;

interface Facilities {
  readonly log: Logger;
  /** The current settings. Read it each time: a change replaces the object. */
  readonly config: Record<string, Untyped>;
  readonly store: Store;
  /** Formats an ICU message from the plugin's `i18n/` folder. */
  t(key: string, values?: Record<string, string | number | boolean | Date>): string;
}

/** What lifecycle hooks get. Its `config` and `store` are those of the default workspace. */
export interface Plugin extends Bus, Facilities {
  readonly id: string;
  readonly version: string;
  /** A folder of the plugin's own, which outlives upgrades. */
  readonly dataDir: string;
}

/** What a handler gets. Its calls and events stay in its workspace and carry its context on. */
export interface Context extends Facilities {
  readonly workspace: string;
  readonly principal: Principal | undefined;
  /** The plugin that made the call or published the event, or `host` or `kernel`. */
  readonly caller: string;
  readonly requestId: string;
  readonly traceId: string;
  /** The W3C header that carries the trace on into a request of your own. */
  readonly traceparent: string;
  readonly locale: string | undefined;
  /** Milliseconds since the epoch, as `Date.now()` gives. */
  readonly deadline: number;
  readonly headers: Record<string, string>;
  /** Aborts when the caller cancels or the deadline passes. */
  readonly signal: AbortSignal;

  call<Key extends CapabilityKey>(key: Key, ...rest: Arguments<InputOf<Key>, CallOptions>): Promise<OutputOf<Key>>;
  callAll<Key extends CapabilityKey>(
    key: Key,
    ...rest: Arguments<InputOf<Key>, CallAllOptions>
  ): Promise<ProviderResult<OutputOf<Key>>[]>;
  /**
   * Resolves once the event is stored. With `onSuccess` it resolves at once: the event is stored when the
   * handler returns, before its result counts, and dropped if the handler throws.
   */
  publish<Key extends EventKey>(
    key: Key,
    ...rest: Arguments<PayloadOf<Key>, PublishOptions & { onSuccess?: boolean }>
  ): Promise<Published>;
}

export interface EventContext extends Context {
  /** 1 on the first delivery, and again after a replay. */
  readonly attempt: number;
}
