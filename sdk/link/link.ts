import {
  type ConnectionOptions,
  connect,
  credsAuthenticator,
  headers,
  type Msg,
  type MsgHdrs,
  type NatsConnection,
  nkeyAuthenticator,
  type Subscription,
} from "nats";
import { CapabilityError } from "../../proto/errors.js";
import { ENVELOPE_RESERVE_BYTES, MAX_PAYLOAD_BYTES } from "../../proto/frames.js";
import { KERNEL } from "../../proto/keys.js";
import type { BrokerAccess, Connection } from "../../proto/lifecycle.js";
import { type Address, Subjects } from "../../proto/subjects.js";
import { randomHex } from "./scope.js";
import { Shortcut } from "./shortcut.js";

export type Message = Msg;
export type Listening = Subscription;

export interface SendOptions {
  reply?: string;
  headers?: Record<string, string>;
}

export const NO_RESPONDERS = 503;
const REQUEST_TIMEOUT = 5000;

/** One process's connection to the broker. It reconnects for ever; what is sent while it is away is lost. */
export class Link {
  readonly subjects: Subjects;
  readonly self: Address;
  readonly kernel: Address;
  /** Whether the broker holds this connection to permissions. */
  readonly limited: boolean;
  readonly embedded: boolean;
  connected = true;
  /** The largest body that the kernel's and other privileged calls may have. */
  readonly maxControlBytes: number;
  /** The largest payload: 1 MiB, or less on a server with a small `max_payload`. */
  readonly maxPayloadBytes: number;

  readonly #listeners = new Set<() => void>();
  readonly #requests = new Map<string, (outcome: Message | Error) => void>();
  readonly #inbox: string;
  readonly #shortcut: Shortcut;
  #lastRequest = 0;

  static async open(connection: Connection): Promise<Link> {
    const subjects = new Subjects(connection.namespace);
    const nats = await connect({
      ...connectionOptions(connection.broker),
      // The kernel watches its own broker for everyone.
      ...(connection.broker.embedded && connection.self.plugin !== KERNEL && { pingInterval: 120_000 }),
      // The kernel must be back first, because the broker asks it about everyone else.
      reconnectDelayHandler: () => (connection.self.plugin === KERNEL ? 25 : 150 + Math.random() * 100),
      name: `${connection.self.plugin}/${connection.self.instance}`,
      inboxPrefix: subjects.inbox(connection.self),
    });
    return new Link(nats, connection);
  }

  private constructor(
    readonly nats: NatsConnection,
    connection: Connection,
  ) {
    this.subjects = new Subjects(connection.namespace);
    this.self = connection.self;
    this.kernel = connection.kernel;
    this.embedded = connection.broker.embedded ?? false;
    this.limited = connection.broker.limited ?? false;
    this.maxControlBytes = (nats.info?.max_payload ?? MAX_PAYLOAD_BYTES) - ENVELOPE_RESERVE_BYTES;
    this.maxPayloadBytes = Math.min(MAX_PAYLOAD_BYTES, this.maxControlBytes);
    this.#shortcut = new Shortcut(nats);
    this.#inbox = this.newInbox();
    this.subscribe(`${this.#inbox}.*`, (message) => this.#requests.get(message.subject)?.(message));
    void this.#follow();
  }

  get closed(): boolean {
    return this.nats.isClosed();
  }

  /** Nobody can guess it, so nobody can have the broker send its own answers there. */
  newInbox(): string {
    return `${this.subjects.inbox(this.self)}.${randomHex(12)}`;
  }

  /** Does nothing while disconnected: every sender has its own way to notice a loss. */
  send(subject: string, data: Uint8Array | string, options: SendOptions = {}): void {
    if (!this.connected || this.closed) return;
    this.nats.publish(subject, data, { reply: options.reply, headers: toHeaders(options.headers) });
  }

  /** Like `send`, but it does not wait to share a write with what is sent next. */
  sendNow(subject: string, data: Uint8Array | string, reply?: string): void {
    if (data.length > this.maxControlBytes) this.send(subject, data, { reply });
    else if (this.connected) this.#shortcut.publish(subject, data, reply);
  }

  /**
   * A message that makes the listener throw is dropped, so that garbage cannot stop the connection. So is a stored one
   * that a plugin pulled with this subject as its reply: it arrives under a subject of its own.
   */
  subscribe(subject: string, listener: (message: Message) => void): Listening {
    const prefix = subject.startsWith(this.subjects.inbox(this.self)) ? "" : subject.replace(/[*>].*/, "");
    return this.nats.subscribe(subject, {
      callback: (error, message) => {
        try {
          if (!error && message.subject.startsWith(prefix)) listener(message);
        } catch {}
      },
    });
  }

  /** Asks the broker itself. Rejects with `UNAVAILABLE` when there is no answer, whether or not it acted. */
  request(
    subject: string,
    data: Uint8Array | string,
    options: SendOptions & { timeout?: number } = {},
  ): Promise<Message> {
    if (!this.connected) return Promise.reject(unreachable("is not reachable"));
    return new Promise((resolve, reject) => {
      const reply = `${this.#inbox}.${++this.#lastRequest}`;
      this.send(subject, data, { reply, headers: options.headers });
      const settle = (outcome: Message | Error): void => {
        clearTimeout(timer);
        this.#requests.delete(reply);
        if (outcome instanceof Error) reject(outcome);
        else if (outcome.data.length === 0 && outcome.headers?.code === NO_RESPONDERS) {
          reject(unreachable(`has nothing that answers ${subject}`));
        } else resolve(outcome);
      };
      const timer = setTimeout(() => settle(unreachable("did not answer in time")), options.timeout ?? REQUEST_TIMEOUT);
      this.#requests.set(reply, settle);
    });
  }

  /** Calls the listener whenever `connected` changes. Returns a function that removes it. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Resolves to whether the broker confirmed, in time, all that was sent before. */
  flush(timeout = 2000): Promise<boolean> {
    if (!this.connected) return Promise.resolve(false);
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeout, false);
      const finish = (confirmed: boolean) => (): void => {
        clearTimeout(timer);
        resolve(confirmed);
      };
      this.nats.flush().then(finish(true), finish(false));
    });
  }

  /** Ends subscriptions, and resolves once what was already on its way to them has arrived. */
  async unsubscribe(subscriptions: Listening[]): Promise<void> {
    if (this.closed) return;
    for (const subscription of subscriptions) subscription.drain().catch(() => {});
    await this.flush(1000);
  }

  /** Waits up to the timeout for what was sent to arrive. Safe to repeat. */
  async close(timeout = 1000): Promise<void> {
    await this.flush(timeout);
    this.#setConnected(false);
    await this.nats.close();
  }

  async #follow(): Promise<void> {
    void this.nats.closed().then(() => this.#setConnected(false));
    for await (const { type } of this.nats.status()) {
      if (type === "disconnect" || type === "reconnect") this.#setConnected(type === "reconnect");
    }
  }

  #setConnected(connected: boolean): void {
    this.connected = connected;
    if (connected) this.#shortcut.attach();
    else for (const settle of this.#requests.values()) settle(unreachable("went away"));
    for (const listener of [...this.#listeners]) listener();
  }
}

export function connectionOptions(broker: BrokerAccess): ConnectionOptions {
  const { url, user, password, token, creds, nkey, tls } = broker;
  const authenticator = creds ? credsAuthenticator(Buffer.from(creds)) : nkey && nkeyAuthenticator(Buffer.from(nkey));
  const servers = url.split(",").map((server) => server.trim());
  // Giving up on a slow server pays only where there is another.
  const patience = servers.length > 1 ? 1250 : 2500;
  return {
    servers,
    ...(user ? { user, pass: password } : {}),
    ...(token ? { token } : {}),
    ...(authenticator ? { authenticator } : {}),
    ...(tls ? { tls } : {}),
    noAsyncTraces: true,
    timeout: 2 * patience,
    maxReconnectAttempts: -1,
    ignoreAuthErrorAbort: true,
    pingInterval: patience,
    maxPingOut: 2,
  };
}

function toHeaders(fields: Record<string, string> | undefined): MsgHdrs | undefined {
  if (!fields) return undefined;
  const result = headers();
  for (const [name, value] of Object.entries(fields)) result.set(name, value);
  return result;
}

function unreachable(cause: string): CapabilityError {
  return new CapabilityError("UNAVAILABLE", `The broker ${cause}.`);
}
