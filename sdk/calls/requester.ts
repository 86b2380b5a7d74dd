import {
  CallFrame,
  CallKind,
  decodeReplies,
  ReplyKind,
  type WireCall,
  type WireContext,
  type WireReply,
} from "../../proto/frames.js";
import { type Address, parseSender } from "../../proto/subjects.js";
import { type Link, type Message, NO_RESPONDERS } from "../link/link.js";
import { Outbox } from "../link/outbox.js";
import { contextLength } from "../link/scope.js";

/** One call on its way to one instance. */
export interface Request {
  target: Address;
  subject: string;
  input: string;
  context: WireContext;
  deadline: number;
  /** Called once: with the reply, or with undefined when the deadline passes. */
  settle(reply: WireReply | undefined): void;
}

interface Pending {
  id: number;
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
  readonly #pending = new Map<number, Pending>();
  readonly #outbox = new Outbox<WireCall>((subject, calls) => this.#sendFrame(subject, calls));
  readonly #bounce: string;
  #lastId = 0;
  #lastFrame = 0;
  #sweeper: NodeJS.Timeout | undefined;

  constructor(private readonly link: Link) {
    const self = link.subjects.to(link.self);
    this.#bounce = link.newInbox();
    link.subscribe(`${self}.reply.>`, (message) => this.#receive(message));
    link.subscribe(`${this.#bounce}.*`, (message) => this.#bounced(message));
    link.onChange(() => {
      if (link.closed || !link.connected) this.#sweep();
    });
  }

  /** Returns an id for `cancel`. */
  send(request: Request, now: number): number {
    this.#lastId = (this.#lastId % 0x3fff_ffff) + 1;
    const id = this.#lastId;
    const pending: Pending = { id, request, frame: 0, probed: false, sweeps: 0, timer: undefined };
    const { subject, input, context, deadline } = request;
    this.#pending.set(id, pending);
    this.#armIfNear(pending, now);
    this.#sweeper ??= setInterval(() => this.#sweep(), SWEEP_INTERVAL);
    if (this.#pending.size === 1) this.#sweeper.ref();
    const timeout = Math.min(Math.max(1, deadline - now), 0x7fff_ffff);
    this.#outbox.add(subject, { id, input, timeout, context }, input.length + contextLength(context));
    return id;
  }

  /** Forgets the call without settling it, and tells its provider. Safe to repeat. */
  cancel(id: number): void {
    const pending = this.#take(id);
    if (pending) this.#outbox.add(pending.request.subject, { id, kind: CallKind.CANCEL }, 0);
  }

  flush(): void {
    this.#outbox.flush();
  }

  #sendFrame(subject: string, calls: WireCall[]): void {
    const frame = ++this.#lastFrame;
    for (const call of calls) {
      const pending = this.#pending.get(call.id as number);
      if (!pending) continue;
      pending.frame = frame;
      pending.probed = call.kind === CallKind.PROBE;
    }
    if (this.link.connected) {
      this.link.send(subject, CallFrame.encode({ calls }).finish(), { reply: `${this.#bounce}.${frame}` });
    } else {
      queueMicrotask(() => this.#undelivered(frame));
    }
  }

  #receive(message: Message): void {
    const sender = parseSender(message.subject);
    for (const reply of decodeReplies(message.data)) {
      const id = reply.id as number;
      const target = this.#pending.get(id)?.request.target;
      if (target?.instance === sender.instance && target.plugin === sender.plugin)
        this.#take(id)?.request.settle(reply);
    }
  }

  #bounced({ subject, headers }: Message): void {
    if (headers?.code === NO_RESPONDERS) this.#undelivered(Number(subject.slice(this.#bounce.length + 1)));
  }

  /** A request that reached nobody was not run. A probe that reached nobody says nothing of its request. */
  #undelivered(frame: number): void {
    for (const { id, probed } of [...this.#pending.values()].filter((pending) => pending.frame === frame)) {
      this.#take(id)?.request.settle(probed ? LOST : REFUSED);
    }
  }

  #sweep(): void {
    if (this.#pending.size === 0) {
      clearInterval(this.#sweeper);
      this.#sweeper = undefined;
    }
    const now = Date.now();
    for (const pending of this.#pending.values()) {
      this.#armIfNear(pending, now);
      if (++pending.sweeps > 1) this.#outbox.add(pending.request.subject, { id: pending.id, kind: CallKind.PROBE }, 0);
    }
  }

  /** Most calls end long before their deadline, and so never need a timer. */
  #armIfNear(pending: Pending, now: number): void {
    const left = pending.request.deadline - now;
    if (pending.timer || left > 2 * SWEEP_INTERVAL) return;
    pending.timer = setTimeout(() => this.#take(pending.id)?.request.settle(undefined), left);
  }

  #take(id: number): Pending | undefined {
    const pending = this.#pending.get(id);
    if (!pending) return undefined;
    this.#pending.delete(id);
    if (pending.timer) clearTimeout(pending.timer);
    if (this.#pending.size === 0) this.#sweeper?.unref();
    return pending;
  }
}
