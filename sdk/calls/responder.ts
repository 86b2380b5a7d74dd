import { CapabilityError } from "../../proto/errors.js";
import { toFailure } from "../../proto/failures.js";
import { CallKind, decodeCalls, ReplyFrame, ReplyKind, type WireCall, type WireReply } from "../../proto/frames.js";
import { isPrivileged } from "../../proto/keys.js";
import { type Address, type CallHeading, parseCall } from "../../proto/subjects.js";
import type { Link, Listening, Message } from "../link/link.js";
import { Outbox } from "../link/outbox.js";
import { fromJson, toJson } from "../link/payloads.js";
import { timeSlice } from "../link/time-slice.js";
import { Conditions } from "../link/waiting.js";
import { Work } from "./work.js";

export interface Service {
  /** False makes the caller try another instance. */
  accepts(key: string): boolean;
  /** Returns the result or a promise of it, or throws. */
  serve(input: unknown, work: Work, sender: Address): unknown;
  /** Sees the result as it will be sent, and throws to refuse it. */
  checkOutput?(output: string, work: Work): void;
  /** Told how each call ended. */
  observe?(work: Work, startedAt: number, error?: unknown): void;
}

/** The calls of one caller that are running here, and where their replies go. */
interface Peer {
  replyTo: string;
  running: Map<number, Work>;
}

const MAX_RUNNING = 50_000;

/** Serves the calls sent to this process. A reply goes to the sender that the subject names, and nowhere else. */
export class Responder {
  readonly #peers = new Map<string, Peer>();
  readonly #outbox: Outbox<WireReply>;
  readonly #subscriptions: Listening[];
  readonly #sweeper = setInterval(() => this.#sweep(), 5000).unref();
  readonly #changes = new Conditions();
  #running = 0;

  constructor(
    private readonly link: Link,
    private readonly service: Service,
  ) {
    this.#outbox = new Outbox((subject, replies) => link.send(subject, ReplyFrame.encode({ replies }).finish()));
    this.#subscriptions = ["call", "control"].map((verb) =>
      link.subscribe(`${link.subjects.to(link.self)}.${verb}.>`, (message) => this.#receive(message, verb)),
    );
  }

  /** Resolves to whether every running call that the filter selects ended in time. */
  finishes(filter: (work: Work) => boolean, timeout: number): Promise<boolean> {
    const isBusy = ({ running }: Peer): boolean => [...running.values()].some(filter);
    return this.#changes.until(() => ![...this.#peers.values()].some(isBusy), { timeout });
  }

  /** Stops listening, and sends the replies that are ready. */
  async close(): Promise<void> {
    clearInterval(this.#sweeper);
    await this.link.unsubscribe(this.#subscriptions);
    this.#outbox.flush();
  }

  #receive(message: Message, verb: string): void {
    const heading = parseCall(message.subject);
    if (isPrivileged(heading.key) !== (verb === "control")) return;
    const replyTo = this.link.subjects.reply(heading.sender, this.link.self);
    const peer = this.#peers.get(replyTo) ?? { replyTo, running: new Map() };
    this.#peers.set(replyTo, peer);
    const now = Date.now();
    for (const call of decodeCalls(message.data)) {
      const id = call.id as number;
      if (call.kind === CallKind.CANCEL) {
        peer.running.get(id)?.abort(new CapabilityError("CANCELLED", `The caller cancelled ${heading.key}.`));
      } else if (call.kind === CallKind.PROBE) {
        if (!peer.running.has(id)) this.#outbox.add(replyTo, { id, kind: ReplyKind.LOST }, 0);
      } else if (!this.service.accepts(heading.key)) {
        this.#outbox.add(replyTo, { id, kind: ReplyKind.REFUSED }, 0);
      } else if (!peer.running.has(id)) {
        void this.#run(peer, heading, call, now);
      }
    }
  }

  async #run(peer: Peer, { key, workspace, sender }: CallHeading, call: WireCall, now: number): Promise<void> {
    const id = call.id as number;
    const work = new Work(key, workspace, sender.plugin, call.context ?? {}, now + (call.timeout as number));
    const startedAt = performance.now();
    peer.running.set(id, work);
    try {
      if (++this.#running > MAX_RUNNING) {
        throw new CapabilityError(
          "OVERLOADED",
          `${this.link.self.plugin} has ${MAX_RUNNING} calls running. Try again later.`,
        );
      }
      if (timeSlice.isOver(startedAt)) {
        do await timeSlice.next();
        while (timeSlice.isOver(performance.now()));
        if (work.aborted || Date.now() > work.deadline) throw new CapabilityError("CANCELLED", "The caller has left.");
      }
      const result = await this.service.serve(parseInput(call.input, key), work, sender);
      const output = toJson(
        result,
        isPrivileged(key) ? this.link.maxControlBytes : this.link.maxPayloadBytes,
        "result",
        key,
      );
      work.throwIfAborted();
      this.service.checkOutput?.(output, work);
      if (work.held) await work.commit();
      this.#outbox.add(peer.replyTo, { id, output }, output.length);
      this.service.observe?.(work, startedAt);
    } catch (error) {
      this.#outbox.add(peer.replyTo, { id, failure: toFailure(error, { stack: false }) }, 20_000);
      this.service.observe?.(work, startedAt, error ?? new Error(String(error)));
    }
    work.end();
    this.#forget(peer, id);
  }

  /** Drops handlers that have outlived their deadline, so that those which never end cannot pile up. */
  #sweep(): void {
    const longAgo = Date.now() - 5000;
    for (const peer of this.#peers.values()) {
      for (const [id, work] of peer.running) {
        if (work.deadline > longAgo) continue;
        work.expire();
        this.#forget(peer, id);
      }
      if (peer.running.size === 0) this.#peers.delete(peer.replyTo);
    }
  }

  #forget(peer: Peer, id: number): void {
    if (peer.running.delete(id)) this.#running--;
    this.#changes.notify();
  }
}

function parseInput(text: string | null | undefined, key: string): unknown {
  try {
    return fromJson(text);
  } catch {
    throw new CapabilityError("INVALID_INPUT", `The input of ${key} is not JSON.`);
  }
}
