import { CapabilityError } from "../../proto/errors.js";
import { fromFailure } from "../../proto/failures.js";
import { ReplyKind, type WireContext, type WireReply } from "../../proto/frames.js";
import { KERNEL } from "../../proto/keys.js";
import type { Provider, Route } from "../../proto/lifecycle.js";
import type { Address } from "../../proto/subjects.js";
import type { CallOptions } from "../api/bus.js";
import type { Link } from "../link/link.js";
import { fromJson } from "../link/payloads.js";
import type { Parent, Scope } from "../link/scope.js";
import { MAX_TIMER } from "../link/waiting.js";
import type { Path, Request, Requester } from "./requester.js";
import type { Routes } from "./routes.js";

export interface CallMeans {
  link: Link;
  requester: Requester;
  routes: Routes;
}

export interface SendOptions extends Pick<CallOptions, "timeout" | "signal" | "provider"> {
  /** Sends the call to this process, whatever the routes say. */
  target?: Address;
  /** Fails in place of waiting for a provider that is starting. */
  impatient?: boolean;
  /** For a call with a `target`: it is safe to send again after a loss. */
  idempotent?: boolean;
}

/** An `UNAVAILABLE` that arose on the way, unlike one that a handler threw. */
export class Outage extends CapabilityError {
  constructor(message: string) {
    super("UNAVAILABLE", message);
  }
}

const DEFAULT_TIMEOUT = 30_000;
/** An input that kills its provider must not go on doing so until the deadline. */
const MAX_RETRIES_AFTER_LOSS = 2;

let turn = 0;
/** A route is for one key and workspace, so the paths to its instances need working out only once. */
const paths = new WeakMap<Provider, Path[]>();

/** One call from start to end: it finds an instance, waits for one if need be, and tries again where that is safe. */
export class OutgoingCall implements Request {
  path!: Path;
  readonly context: WireContext;
  readonly deadline: number;
  readonly #workspace: string;
  readonly #timeout: number;
  /** The plugin that it was last sent to or waited for. */
  #plugin = "";
  #starting = false;
  #id = 0;
  #idempotent = false;
  #refusals = 0;
  #losses = 0;
  #ended = false;
  #cleanUps: (() => void)[] | undefined;

  constructor(
    private readonly means: CallMeans,
    private readonly key: string,
    readonly input: string,
    scope: Scope,
    private readonly options: SendOptions | undefined,
    parent: Parent | undefined,
    private readonly resolve: (output: unknown) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    const now = Date.now();
    this.context = scope.context;
    this.#workspace = scope.workspace;
    this.deadline = Math.min(now + Math.ceil(timeoutOf(options)), parent?.deadline ?? Infinity);
    this.#timeout = Math.max(0, this.deadline - now);
    const signal = options?.signal;
    if (signal?.aborted || parent?.aborted || this.#timeout === 0) {
      this.#abort();
      return;
    }
    if (signal || parent) {
      const abort = (): void => this.#abort();
      signal?.addEventListener("abort", abort);
      this.#cleanUps = parent ? [parent.onAbort(abort)] : [];
      if (signal) this.#cleanUps.push(() => signal.removeEventListener("abort", abort));
    }
    this.#dispatch(now);
  }

  settle(reply: WireReply | undefined): void {
    this.#id = 0;
    if (!reply) this.#fail(this.#lateError());
    else if (reply.kind === ReplyKind.REFUSED) this.#refused();
    else if (reply.kind === ReplyKind.LOST) this.#lost();
    else if (reply.failure) this.#fail(fromFailure(reply.failure));
    else {
      this.#end();
      try {
        this.resolve(fromJson(reply.output));
      } catch {
        this.reject(new CapabilityError("INVALID_OUTPUT", `The result of ${this.key} is not JSON.`));
      }
    }
  }

  #dispatch(now: number): void {
    if (this.#ended) return;
    const { link, routes } = this.means;
    const fixed = this.options?.target;
    if (link.closed) this.#fail(new Outage(`${this.key} was not called: the connection is closed.`));
    else if (!link.connected) this.#after(routes.nextChange(1000));
    else if (fixed) this.#send(fixed.plugin, this.#pathTo(fixed), now);
    else {
      const route = routes.current(this.key, this.#workspace);
      if (route) this.#follow(route, now);
      else this.#after(routes.fetch(this.key, this.#workspace));
    }
  }

  #follow(route: Route, now: number): void {
    const wanted = this.options?.provider ?? route.preferred;
    const provider = route.providers.find(({ plugin }) => plugin === wanted);
    if (!provider) {
      this.#fail(
        new CapabilityError("UNKNOWN_CAPABILITY", route.unknown ?? notServedBy(this.key, wanted, route.providers)),
      );
    } else if (provider.instances.length > 0) {
      this.#idempotent = provider.idempotent;
      const { plugin, instances } = provider;
      let ways = paths.get(provider);
      if (!ways) {
        ways = instances.map((instance) => this.#pathTo({ plugin, instance }));
        paths.set(provider, ways);
      }
      this.#send(plugin, ways[ways.length === 1 ? 0 : turn++ % ways.length] as Path, now);
    } else if (provider.down || this.options?.impatient) {
      this.#fail(new Outage(`${this.key} cannot be called: ${provider.down ?? `${wanted} is starting.`}`));
    } else {
      this.#plugin = provider.plugin;
      this.#starting = true;
      this.#after(this.means.routes.nextChange(1000));
    }
  }

  #pathTo(target: Address): Path {
    const { subjects, self } = this.means.link;
    return { subject: subjects.call(target, self, this.#workspace, this.key), back: subjects.reply(self, target) };
  }

  #send(plugin: string, path: Path, now: number): void {
    this.#plugin = plugin;
    this.#starting = false;
    this.path = path;
    this.#id = this.means.requester.send(this, now);
  }

  #refused(): void {
    if (this.options?.target && this.means.link.connected) {
      // After a broker restart the other side may be a moment later to reconnect.
      if (++this.#refusals > 20) this.#fail(new Outage(notRunning(this.#plugin)));
      else this.#after(this.means.routes.nextChange(100));
    } else {
      this.#after(this.means.routes.nextChange(Math.min(5 * 2 ** this.#refusals++, 200)));
    }
  }

  #lost(): void {
    if ((this.#idempotent || this.options?.idempotent) && ++this.#losses <= MAX_RETRIES_AFTER_LOSS) {
      this.#dispatch(Date.now());
      return;
    }
    const message = `${this.#plugin} stopped or lost its connection during ${this.key}, which may or may not have run.`;
    this.#fail(new Outage(message));
  }

  /** Goes on once the wait ends. No request is out meanwhile, so the deadline needs a timer of its own. */
  #after(wait: Promise<Route | undefined>): void {
    const timer = setTimeout(() => this.#fail(this.#lateError()), Math.min(this.deadline - Date.now(), MAX_TIMER));
    const stopTimer = (): void => clearTimeout(timer);
    this.#cleanUps ??= [];
    const place = this.#cleanUps.push(stopTimer) - 1;
    wait.then(
      (route) => {
        stopTimer();
        this.#cleanUps?.splice(place, 1);
        if (this.#ended) return;
        // A route that was outdated on arrival still serves, so that constant changes cannot starve a call.
        if (route) this.#follow(route, Date.now());
        else this.#dispatch(Date.now());
      },
      (error: unknown) => this.#fail(error),
    );
  }

  #abort(): void {
    if (this.#id) this.means.requester.cancel(this.#id);
    const isLate = Date.now() >= this.deadline;
    this.#fail(isLate ? this.#lateError() : new CapabilityError("CANCELLED", `The call to ${this.key} was cancelled.`));
  }

  #lateError(): CapabilityError {
    const cause = this.means.link.connected
      ? this.#starting && `: ${this.#plugin} was still starting`
      : ": the broker was not reachable";
    return new CapabilityError(
      "DEADLINE_EXCEEDED",
      `${this.key} did not answer within ${this.#timeout} ms${cause || ""}.`,
    );
  }

  #fail(error: unknown): void {
    this.#end();
    this.reject(error);
  }

  #end(): void {
    this.#ended = true;
    if (this.#cleanUps) for (const cleanUp of this.#cleanUps) cleanUp();
  }
}

export function timeoutOf(options: { timeout?: number } | undefined): number {
  const timeout = options?.timeout ?? DEFAULT_TIMEOUT;
  if (typeof timeout === "number" && timeout >= 0) return timeout;
  throw new CapabilityError("INVALID_INPUT", `The option timeout is ${timeout}. Give a number of milliseconds.`);
}

function notServedBy(key: string, plugin: string | undefined, providers: Provider[]): string {
  return `${plugin} does not serve ${key}. It is served by ${providers.map((each) => each.plugin).join(", ")}.`;
}

function notRunning(plugin: string): string {
  return plugin === KERNEL ? 'The kernel is not running. Start it with "kernel start".' : `${plugin} is not running.`;
}
