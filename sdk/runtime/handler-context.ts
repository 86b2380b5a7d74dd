import { parseOr } from "../../proto/failures.js";
import type { Principal } from "../api/bus.js";
import type { Context, EventContext, Logger } from "../api/context.js";
import type { InterceptorContext } from "../api/definition.js";
import type { Untyped } from "../api/registry.js";
import type { Store } from "../api/store.js";
import type { Work } from "../calls/work.js";
import { randomHex } from "../link/scope.js";
import type { Facilities } from "./facilities.js";
import { createLogger } from "./logger.js";

/** A handler's `ctx`. All of it is made on demand, and its functions still work when taken apart from it. */
export class HandlerContext implements EventContext, InterceptorContext {
  readonly #facilities: Facilities;
  readonly #work: Work;
  #log: Logger | undefined;

  constructor(
    facilities: Facilities,
    work: Work,
    /** For events only. */
    readonly attempt: number = undefined as never,
    readonly key: string = work.key,
  ) {
    this.#facilities = facilities;
    this.#work = work;
  }

  get workspace(): string {
    return this.#work.workspace;
  }

  get caller(): string {
    return this.#work.caller;
  }

  get deadline(): number {
    return this.#work.deadline;
  }

  get signal(): AbortSignal {
    return this.#work.signal;
  }

  get principal(): Principal | undefined {
    return parseOr(this.#work.context.principal, undefined);
  }

  get requestId(): string {
    return this.#work.context.requestId || this.traceId;
  }

  get traceId(): string {
    return this.#work.context.traceId ?? "";
  }

  get traceparent(): string {
    const { traceId, spanId, unsampled } = this.#work.context;
    const header = `00-${traceId}-${spanId || randomHex(8)}-${unsampled ? "00" : "01"}`;
    // The ids come from another process, and a plain JSON event has none.
    return /^00-[\da-f]{32}-[\da-f]{16}-0.$/.test(header) ? header : `00-${randomHex(16)}-${randomHex(8)}-01`;
  }

  get locale(): string | undefined {
    return this.#work.context.locale || undefined;
  }

  get headers(): Record<string, string> {
    return parseOr(this.#work.context.headers, {});
  }

  get config(): Record<string, unknown> {
    return this.#facilities.config(this.workspace);
  }

  get store(): Store {
    return this.#facilities.store(this.workspace);
  }

  get log(): Logger {
    this.#log ??= createLogger(this.#facilities.sink, { requestId: this.requestId });
    return this.#log;
  }

  get t(): Context["t"] {
    return (key, values) => this.#facilities.t(key, values, this.locale);
  }

  get call(): Context["call"] {
    return (key, input?, options?): Untyped => this.#facilities.client.call(key, input, options, this.#work);
  }

  get callAll(): Context["callAll"] {
    return (key, input?, options?) => this.#facilities.client.callAll(key, input, options, this.#work);
  }

  get publish(): Context["publish"] {
    return (key, payload?, options?) => this.#facilities.client.publish(key, payload, options, this.#work);
  }
}
