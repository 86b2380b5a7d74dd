import type { BusEvent } from "./bus.js";
import type { Context, EventContext, Plugin } from "./context.js";
import type { HttpRequest, HttpResponse, WebhookRequest } from "./http.js";
import type {
  DeliveredOf,
  InputOf,
  OutputOf,
  ResourceKind,
  ServedKey,
  SpecOf,
  SubscriptionKey,
  Untyped,
} from "./registry.js";

type Awaitable<Value> = Value | Promise<Value>;

export interface InterceptorContext extends Context {
  /** The capability that was called. */
  readonly key: string;
}

/** An object of a kind that the plugin declares under `resources`. */
export interface Resource<Spec = Untyped> {
  kind: string;
  name: string;
  spec: Spec;
  /** Grows with each update. */
  version: number;
  createdAt: string;
  updatedAt: string;
  /** True in `reconcile` for an object that no longer exists. */
  deleted?: boolean;
}

export interface ConfigChange {
  workspace: string;
  previous: Record<string, Untyped>;
  current: Record<string, Untyped>;
}

/** A plugin's code. Each handler needs its entry in the manifest, and each entry its handler. */
export interface PluginDefinition {
  /** The plugin's own preparation. Return `{ again: true }` for another round once linked plugins finish this one. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most hooks return nothing
  init?(plugin: Plugin, state: { round: number }): Awaitable<{ again: boolean } | void>;
  /** Dependencies are started and callable. Work arrives after this. */
  start?(plugin: Plugin): unknown;
  /** Runs after the work in flight has finished. */
  stop?(plugin: Plugin): unknown;

  capabilities?: { [Key in ServedKey]?: (input: InputOf<Key>, ctx: Context) => Awaitable<OutputOf<Key>> };
  /** Delivery is at least once. Throw to retry. */
  events?: { [Key in SubscriptionKey]?: (event: BusEvent<DeliveredOf<Key>>, ctx: EventContext) => unknown };
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler may return nothing
  http?: Record<string, (request: HttpRequest, ctx: Context) => Awaitable<HttpResponse | void>>;
  webhook?(request: WebhookRequest, ctx: Context): unknown;
  /** Wraps other plugins' calls. `next()` with no argument passes the input on unchanged. */
  intercepts?: Record<
    string,
    (input: Untyped, ctx: InterceptorContext, next: (input?: unknown) => Promise<Untyped>) => unknown
  >;
  /** By kind. Runs one at a time for each object, is retried, and runs again for every object after a restart. */
  reconcile?: { [Kind in ResourceKind]?: (resource: Resource<SpecOf<Kind>>, ctx: EventContext) => unknown };

  /** By number. Each runs once for each workspace's store, in order, before `start`. */
  migrations?: Record<number, (ctx: Context) => unknown>;
  configChanged?(plugin: Plugin, change: ConfigChange): unknown;
  /** Runs every few seconds and feeds `kernel status`. Throw, or return `{ ok: false, message }`, when unwell. */
  // biome-ignore lint/suspicious/noConfusingVoidType: returning nothing means healthy
  health?(plugin: Plugin): Awaitable<{ ok: boolean; message?: string } | boolean | void>;
  /** Adds to the plugin listing. */
  info?(plugin: Plugin): Awaitable<Record<string, unknown>>;
}

/** Gives the definition its types, and returns it unchanged. Export the result as the file's default. */
export function definePlugin(definition: PluginDefinition): PluginDefinition {
  return definition;
}
