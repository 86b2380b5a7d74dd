import {
  CallFrame,
  CallKind,
  decodeReplies,
  ReplyKind,
  type WireCall,
  type WireContext,
  type WireReply,
} from "../../proto/frames.js";
import { IdTable } from "../link/id-table.js";
import { type Link, type Message, NO_RESPONDERS } from "../link/link.js";
import { Outbox } from "../link/outbox.js";
import { contextLength } from "../link/scope.js";

/** The way to one instance, for one key and workspace. */
export interface Path {
  subject: string;
  /** The subject of its replies, which only that instance may use. */
  back: string;
}

/** One call on its way to one instance. */
export interface Request {
  path: Path;
  input: string;
  context: WireContext;
  deadline: number;
  /** Called once: with the reply, or with undefined when the deadline passes. */
  settle(reply: WireReply | undefined): void;
}

interface Pending {
  request: Request;
  /** The frame that last asked about it, and whether that frame held the request itself. */
  frame: number;
  probed: boolean;
  sweeps: number;
  timer: NodeJS.Timeout | undefined;
}

const SWEEP_INTERVAL = 400;
const REFUSED: WireReply = { kind: ReplyKind.REFUSED };
const LOST: WireReply = { kind: ReplyKind.LOST };

/**
 * Sends calls to instances and matches their replies. It probes for any call that takes a while, which finds
 * every kind of loss without the kernel: a dead provider, a restarted broker, a dropped request or reply.
 */
export class Requester {
  readonly #pending = new IdTable<Pending>();
  readonly #outbox = new Outbox<WireCall>(
    (subject, calls, now) => this.#sendFrame(subject, calls, now),
    () => this.#pending.size <= 1,
  );
  readonly #bounce: string;
  #lastFrame = 0;
  #sweeper: NodeJS.Timeout | undefined;

  constructor(private readonly link: Link) {
    const self = link.subjects.to(link.self);
    this.#bounce = link.newInbox();
    link.subscribe(`${self}.reply.>`, (message) => this.#receive(message));
    link.subscribe(`${this.#bounce}.*`, (message) => this.#bounced(message));
    link.onChange(() => {
      if (!link.connected) this.#sweep();
    });
  }

  /** Returns an id for `cancel`. */
  send(request: Request, now: number): number {
    const pending: Pending = { request, frame: 0, probed: false, sweeps: 0, timer: undefined };
    const { path, input, context, deadline } = request;
    const id = this.#pending.add(pending);
    this.#armIfNear(id, pending, now);
    this.#sweeper ??= setInterval(() => this.#sweep(), SWEEP_INTERVAL);
    const timeout = Math.min(Math.max(1, deadline - now), 0x7fff_ffff);
    this.#outbox.add(path.subject, { id, input, timeout, context }, input.length + contextLength(context));
    return id;
  }

  /** Forgets the call without settling it, and tells its provider. Safe to repeat. */
  cancel(id: number): void {
    const pending = this.#take(id);
    if (pending) this.#outbox.add(pending.request.path.subject, { id, kind: CallKind.CANCEL }, 0);
  }

  flush(): void {
    this.#outbox.flush();
  }

  #sendFrame(subject: string, calls: WireCall[], now: boolean): void {
    const frame = ++this.#lastFrame;
    for (const call of calls) {
      const pending = this.#pending.get(call.id as number);
      if (!pending) continue;
      pending.frame = frame;
      pending.probed = call.kind === CallKind.PROBE;
    }
    const data = CallFrame.encode({ calls }).finish();
    const reply = `${this.#bounce}.${frame}`;
    if (!this.link.connected) queueMicrotask(() => this.#undelivered(frame));
    else if (now) this.link.sendNow(subject, data, reply);
    else this.link.send(subject, data, { reply });
  }

  #receive({ subject, data }: Message): void {
    let verified = "";
    for (const reply of decodeReplies(data)) {
      const back = this.#pending.get(reply.id as number)?.request.path.back;
      // The calls of a frame mostly share one string, which compares faster than two equal ones.
      if (back !== verified && back !== subject) continue;
      verified = back;
      this.#take(reply.id as number)?.request.settle(reply);
    }
  }

  #bounced({ subject, headers }: Message): void {
    if (headers?.code === NO_RESPONDERS) this.#undelivered(Number(subject.slice(this.#bounce.length + 1)));
  }

  /** A request that reached nobody was not run. A probe that reached nobody says nothing of its request. */
  #undelivered(frame: number): void {
    for (const [id, { probed }] of this.#pending.entries().filter(([, pending]) => pending.frame === frame)) {
      this.#take(id)?.request.settle(probed ? LOST : REFUSED);
    }
  }

  #sweep(): void {
    if (this.#pending.size === 0) {
      clearInterval(this.#sweeper);
      this.#sweeper = undefined;
    }
    const now = Date.now();
    for (const [id, pending] of this.#pending.entries()) {
      this.#armIfNear(id, pending, now);
      if (++pending.sweeps > 1) this.#outbox.add(pending.request.path.subject, { id, kind: CallKind.PROBE }, 0);
    }
  }

  /** Most calls end long before their deadline, and so never need a timer. */
  #armIfNear(id: number, pending: Pending, now: number): void {
    const left = pending.request.deadline - now;
    if (pending.timer || left > 2 * SWEEP_INTERVAL) return;
    pending.timer = setTimeout(() => this.#take(id)?.request.settle(undefined), left);
  }

  #take(id: number): Pending | undefined {
    const pending = this.#pending.take(id);
    if (pending?.timer) clearTimeout(pending.timer);
    return pending;
  }
}
