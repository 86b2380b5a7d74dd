import type { FieldError } from "../../proto/errors.js";
import type { Arguments, CapabilityKey, EventKey, InputOf, OutputOf, PayloadOf, Untyped } from "./registry.js";

/** Who a piece of work is done for. The gateway sets it from a token. */
export interface Principal {
  id: string;
  roles?: string[];
  permissions?: string[];
  workspaces?: string[];
}

/** The context of new work. Inside a handler, `ctx` passes its own on. */
export interface ContextOptions {
  /** Default: `default`. */
  workspace?: string;
  principal?: Principal;
  requestId?: string;
  locale?: string;
  headers?: Record<string, string>;
  /** W3C trace context. An invalid value starts a new trace. */
  traceparent?: string;
  tracestate?: string;
}

export interface CallOptions extends ContextOptions {
  /** Milliseconds; default 30,000. A nested call never outlasts its caller's deadline. */
  timeout?: number;
  signal?: AbortSignal;
  /** The id of the plugin that must answer, when several serve the key. */
  provider?: string;
}

export interface CallAllOptions extends Omit<CallOptions, "provider"> {
  /** Calls the providers in turn, not in parallel. */
  sequential?: boolean;
}

export type ProviderResult<Output = Untyped> =
  | { plugin: string; data: Output; error?: undefined }
  | { plugin: string; data?: undefined; error: { code: string; message: string; fieldErrors: FieldError[] } };

export interface PublishOptions extends ContextOptions {
  /** The same id from one publisher in one workspace is stored once within the duplicate window. */
  id?: string;
  /** Ordered subscriptions handle events with one partition key one at a time, in publish order. */
  partitionKey?: string;
  /** Milliseconds, or a duration such as `10m`, before subscribers get the event. */
  delay?: number | string;
  /** Who the publisher says caused it. It is a claim, and never replaces `principal`. */
  actor?: unknown;
  /** Default: 1. */
  schemaVersion?: number | string;
}

export interface Published {
  id: string;
  /** True when an event with this `id` was already stored. */
  duplicate: boolean;
}

export interface BusEvent<Payload = Untyped> {
  id: string;
  key: string;
  payload: Payload;
  /** The id of the plugin that published it, or `host` or `kernel`. */
  source: string;
  workspace: string;
  actor: Untyped;
  schemaVersion: number | string;
  requestId: string;
  /** ISO 8601. */
  occurredAt: string;
  partitionKey?: string;
}

export interface TailOptions {
  /** Default: every workspace. */
  workspace?: string;
  /** Ends the tail. */
  signal?: AbortSignal;
}

/** Calls and events. Every failure is a `CapabilityError`. */
export interface Bus {
  /** Waits, within the deadline, for a provider that is starting or restarting. */
  call<Key extends CapabilityKey>(key: Key, ...rest: Arguments<InputOf<Key>, CallOptions>): Promise<OutputOf<Key>>;
  /** One result for each started provider, in the manifests' `order`; empty when there is none. */
  callAll<Key extends CapabilityKey>(
    key: Key,
    ...rest: Arguments<InputOf<Key>, CallAllOptions>
  ): Promise<ProviderResult<OutputOf<Key>>[]>;
  /** Resolves once the event is stored. */
  publish<Key extends EventKey>(key: Key, ...rest: Arguments<PayloadOf<Key>, PublishOptions>): Promise<Published>;
  /**
   * Shows matching events as they are published, with no guarantee: it misses what happens while it is
   * disconnected. Resolves once it listens. A plugin needs `kernel.tail` under `calls`, and a grant.
   */
  tail(pattern: string, listener: (event: BusEvent) => void, options?: TailOptions): Promise<void>;
}
