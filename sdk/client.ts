import { CapabilityError } from "../proto/errors.js";
import { parseOr } from "../proto/failures.js";
import { decodeEvents } from "../proto/frames.js";
import { assertKey, assertPattern, assertWorkspace, isPrivileged, KERNEL } from "../proto/keys.js";
import type { PublicationRule, Route } from "../proto/lifecycle.js";
import { NO_PARTITION, parseEvent, partitionOf, stored } from "../proto/subjects.js";
import type {
  BusEvent,
  CallAllOptions,
  CallOptions,
  ProviderResult,
  Published,
  PublishOptions,
  TailOptions,
} from "./api/bus.js";
import { type CallMeans, OutgoingCall, type SendOptions, timeoutOf } from "./calls/outgoing-call.js";
import { Requester } from "./calls/requester.js";
import { Routes } from "./calls/routes.js";
import type { Work } from "./calls/work.js";
import { envelopeLength, toBusEvent, toEnvelope } from "./events/envelopes.js";
import { PublicationRules } from "./events/publication-rules.js";
import { type Outgoing, Publisher, saltedId } from "./events/publisher.js";
import type { Link } from "./link/link.js";
import { asReceived, toJson } from "./link/payloads.js";
import { type Parent, type Scope, scopeOf } from "./link/scope.js";
import { schemaError } from "./link/validators.js";

/** Says why this process may not use a key, or undefined if it may. The broker enforces; this explains. */
export type Guard = (action: "call" | "publish", key: string) => string | undefined;

const MAX_CHECKED_KEYS = 10_000;

/** The sending half of any process on the bus. Its methods never throw; they reject. */
export class Client implements CallMeans {
  readonly requester: Requester;
  readonly routes: Routes;
  /** From the handshake. */
  salt = "";
  readonly #publisher: Publisher;
  readonly #rules = new PublicationRules(() => this.askKernel<PublicationRule[]>("$publications"));
  readonly #checked = { call: new Set<string>(), publish: new Set<string>() };

  constructor(
    readonly link: Link,
    private readonly guard: Guard = () => undefined,
  ) {
    this.requester = new Requester(link);
    this.routes = new Routes(link, (key, workspace) => this.askKernel<Route>("$route", { key, workspace }));
    this.#publisher = new Publisher(link);
    link.subscribe(link.subjects.changes(link.kernel), (message) => {
      this.routes.invalidate();
      if (message.string() === "catalog") this.#rules.invalidate();
    });
    link.onChange(() => this.#rules.invalidate());
  }

  call(key: string, input?: unknown, options?: CallOptions, parent?: Parent): Promise<unknown> {
    try {
      this.#check("call", key);
      const routed = key.startsWith("kernel.") ? { ...options, target: this.link.kernel } : options;
      return this.send(key, input, scopeOf(options, parent), routed, parent);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async callAll(key: string, input?: unknown, options?: CallAllOptions, parent?: Parent): Promise<ProviderResult[]> {
    this.#check("call", key);
    const scope = scopeOf(options, parent);
    const deadline = Date.now() + timeoutOf(options);
    const route = await this.routes.get(key, scope.workspace);
    const ask = (plugin: string): Promise<ProviderResult> => {
      const limits = { provider: plugin, signal: options?.signal, timeout: Math.max(0, deadline - Date.now()) };
      return this.send(key, input, scope, limits, parent).then(
        (data) => ({ plugin, data }),
        ({ code, message, fieldErrors }: CapabilityError) => ({ plugin, error: { code, message, fieldErrors } }),
      );
    };
    const started = route.providers.filter(({ instances }) => instances.length > 0).map(({ plugin }) => plugin);
    if (!options?.sequential) return Promise.all(started.map(ask));
    const results: ProviderResult[] = [];
    for (const plugin of started) results.push(await ask(plugin));
    return results;
  }

  /** A call with no check of the key, for the protocol's own keys. */
  send(key: string, input: unknown, scope: Scope, options?: SendOptions, parent?: Parent): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const text = toJson(
        input,
        isPrivileged(key) ? this.link.maxControlBytes : this.link.maxPayloadBytes,
        "input",
        key,
      );
      new OutgoingCall(this, key, text, scope, options, parent, resolve, reject);
    });
  }

  /** For the protocol's requests, which are all safe to repeat. */
  askKernel<Result>(key: string, input?: unknown, timeout?: number): Promise<Result> {
    return this.send(key, input, scopeOf(undefined), {
      target: this.link.kernel,
      timeout,
      idempotent: true,
    }) as Promise<Result>;
  }

  publish(
    key: string,
    payload?: unknown,
    options?: PublishOptions & { onSuccess?: boolean },
    work?: Work,
  ): Promise<Published> {
    try {
      this.#check("publish", key);
      return this.publishIn(scopeOf(options, work), key, payload, options, options?.onSuccess ? work : undefined);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Publishes with no check of the key. With `holder`, the event waits for that handler to succeed. May throw. */
  publishIn(scope: Scope, key: string, payload: unknown, options?: PublishOptions, holder?: Work): Promise<Published> {
    const event = toEnvelope(toJson(payload, this.link.maxPayloadBytes, "payload", key) || "null", scope, options);
    const loading = this.#rules.loading();
    const seal = (): Outgoing => {
      const rule = this.#rules.of(key);
      // While the rules load, the caller may change the payload.
      if (rule.validator && !rule.validator(asReceived(loading ? undefined : payload, event.payload as string))) {
        throw schemaError(rule.validator, "INVALID_INPUT", `The payload of ${key}`);
      }
      const { workspace } = scope;
      const partition = event.partitionKey ? partitionOf(event.partitionKey) : NO_PARTITION;
      if (rule.latest?.workspace !== workspace || rule.latest.partition !== partition) {
        const heading = { workspace, source: this.link.self.plugin, key };
        const subject = this.link.subjects.event(heading, partition, rule.private ? "private" : "event");
        rule.latest = { workspace, partition, subject };
      }
      const messageId = options?.id === undefined ? undefined : saltedId(this.salt, workspace, event.id);
      return { subject: rule.latest.subject, partition, event, length: envelopeLength(event), messageId };
    };
    if (!holder) return loading ? loading.then(() => this.#publisher.send(seal())) : this.#publisher.send(seal());

    if (holder.ended) {
      throw new CapabilityError(
        "INVALID_INPUT",
        `${key} cannot wait for a handler that has ended. Leave out onSuccess.`,
      );
    }
    // The handler may return without awaiting this, so the event is held before it is checked.
    const sealed = loading ? loading.then(seal) : Promise.resolve(seal());
    holder.held ??= [];
    holder.held.push(async () => this.#publisher.send(await sealed));
    return sealed.then(() => ({ id: event.id, duplicate: false }));
  }

  async tail(pattern: string, listener: (event: BusEvent) => void, options: TailOptions = {}): Promise<void> {
    this.#check("call", "kernel.tail");
    assertPattern(pattern);
    if (options.workspace !== undefined) assertWorkspace(options.workspace);
    if (options.signal?.aborted) return;
    const { link } = this;
    const events = link.subjects.event({ workspace: options.workspace ?? "*", source: "*", key: pattern }, "*");
    for (const prefix of link.limited ? [stored("")] : [stored(""), ""]) {
      const subscription = link.subscribe(prefix + events, ({ subject, data, headers }) => {
        const id = headers?.get("Nats-Msg-Id") ?? "";
        const heading = parseEvent(subject.slice(prefix.length));
        for (const event of decodeEvents({ data, heading, id, time: Date.now() }))
          listener(toBusEvent(event, parseOr(event.payload, event.payload)));
      });
      options.signal?.addEventListener("abort", () => link.closed || subscription.unsubscribe(), { once: true });
    }
    await this.link.flush();
  }

  /** Sends what is waiting, and waits up to the timeout for unconfirmed events. */
  async flush(timeout: number): Promise<void> {
    if (this.link.connected) {
      await this.#rules.pending();
      await this.#publisher.finishes(timeout);
    }
    this.requester.flush();
  }

  #check(action: "call" | "publish", key: string): void {
    const checked = this.#checked[action];
    if (checked.has(key)) return;
    if (action === "publish" || (key !== "$http" && key !== "$webhook")) assertKey(key);
    const isReserved = action === "publish" && isPrivileged(key) && this.link.self.plugin !== KERNEL;
    const refusal = isReserved
      ? `Only the kernel publishes ${key}. Choose a key outside kernel.*.`
      : this.guard(action, key);
    if (refusal) throw new CapabilityError("FORBIDDEN", refusal);
    if (checked.size > MAX_CHECKED_KEYS) checked.clear();
    checked.add(key);
  }
}
