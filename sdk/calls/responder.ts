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
  /** Sees the result and the JSON that will be sent for it, and throws to refuse it. */
  checkOutput?(result: unknown, output: string, work: Work): void;
  /** Told how each call ended. */
  observe?(work: Work, startedAt: number, error?: unknown): void;
}

/** The calls that arrive on one subject: one caller's, for one key and workspace. */
interface Line extends CallHeading {
  replyTo: string;
  maxBytes: number;
  /** The latest calls, ended or not. Most end before anyone asks about them, and so never enter `running`. */
  recent: Served[];
  running: Map<number, Served>;
}

interface Served {
  id: number;
  line: Line;
  work: Work;
  startedAt: number;
  state: "recent" | "listed" | "over";
}

const MAX_RUNNING = 50_000;
const MAX_RECENT = 128;
const SWEEP_INTERVAL = 5000;

/** Serves the calls sent to this process. A reply goes to the sender that the subject names, and nowhere else. */
export class Responder {
  readonly #lines = new Map<string, Line>();
  readonly #outbox: Outbox<WireReply>;
  readonly #subscriptions: Listening[];
  readonly #changes = new Conditions();
  #sweeper: NodeJS.Timeout | undefined;
  #running = 0;

  constructor(
    private readonly link: Link,
    private readonly service: Service,
  ) {
    this.#outbox = new Outbox(
      (subject, replies, now) => link[now ? "sendNow" : "send"](subject, ReplyFrame.encode({ replies }).finish()),
      () => this.#running <= 1,
    );
    this.#subscriptions = ["call", "control"].map((verb) =>
      link.subscribe(`${link.subjects.to(link.self)}.${verb}.>`, (message) => this.#receive(message, verb)),
    );
  }

  /** Resolves to whether every running call that the filter selects ended in time. */
  finishes(filter: (work: Work) => boolean, timeout: number): Promise<boolean> {
    const isBusy = (line: Line): boolean => [...runningOn(line).values()].some(({ work }) => filter(work));
    return this.#changes.until(() => ![...this.#lines.values()].some(isBusy), { timeout });
  }

  /** Stops listening, and sends the replies that are ready. */
  async close(): Promise<void> {
    await this.link.unsubscribe(this.#subscriptions);
    clearTimeout(this.#sweeper);
    this.#outbox.flush();
  }

  #receive({ subject, data }: Message, verb: string): void {
    const line = this.#lines.get(subject) ?? this.#open(subject, verb);
    if (!line) return;
    const { key, replyTo } = line;
    const now = Date.now();
    const calls = decodeCalls(data);
    for (const call of calls) {
      const id = call.id as number;
      if (call.kind === CallKind.CANCEL) {
        runningOn(line)
          .get(id)
          ?.work.abort(new CapabilityError("CANCELLED", `The caller cancelled ${key}.`));
      } else if (call.kind === CallKind.PROBE) {
        if (!runningOn(line).has(id)) this.#outbox.add(replyTo, { id, kind: ReplyKind.LOST }, 0);
      } else if (this.service.accepts(key)) {
        this.#admit(line, call, now);
      } else {
        this.#outbox.add(replyTo, { id, kind: ReplyKind.REFUSED }, 0);
      }
    }
    if (calls.length === 1 && this.#running === 0) this.#outbox.flush();
  }

  #open(subject: string, verb: string): Line | undefined {
    const { link } = this;
    const { sender, workspace, key } = parseCall(subject);
    if (isPrivileged(key) !== (verb === "control")) return undefined;
    const replyTo = link.subjects.reply(sender, link.self);
    const maxBytes = verb === "control" ? link.maxControlBytes : link.maxPayloadBytes;
    const line: Line = { sender, workspace, key, replyTo, maxBytes, recent: [], running: new Map() };
    this.#lines.set(subject, line);
    this.#sweeper ??= setTimeout(() => this.#sweep(), SWEEP_INTERVAL).unref();
    return line;
  }

  #admit(line: Line, { id, input, context, timeout }: WireCall, now: number): void {
    const work = new Work(line.key, line.workspace, line.sender.plugin, context ?? {}, now + (timeout as number));
    const call: Served = { id: id as number, line, work, startedAt: performance.now(), state: "recent" };
    if (line.recent.push(call) > MAX_RECENT) runningOn(line);
    if (++this.#running > MAX_RUNNING) {
      const message = `${this.link.self.plugin} has ${MAX_RUNNING} calls running. Try again later.`;
      this.#fail(call, new CapabilityError("OVERLOADED", message));
    } else if (timeSlice.isOver(call.startedAt)) void this.#runLater(call, input);
    else this.#run(call, input);
  }

  async #runLater(call: Served, input: WireCall["input"]): Promise<void> {
    do await timeSlice.next();
    while (timeSlice.isOver(performance.now()));
    const { aborted, deadline } = call.work;
    if (aborted || Date.now() > deadline) this.#fail(call, new CapabilityError("CANCELLED", "The caller has left."));
    else this.#run(call, input);
  }

  #run(call: Served, input: WireCall["input"]): void {
    const { line, work } = call;
    try {
      const result = this.service.serve(parseInput(input, line.key), work, line.sender);
      if (!isThenable(result)) this.#answer(call, result);
      else
        Promise.resolve(result).then(
          (value) => this.#answer(call, value),
          (error: unknown) => this.#fail(call, error),
        );
    } catch (error) {
      this.#fail(call, error);
    }
  }

  #answer(call: Served, result: unknown): void {
    const { line, work } = call;
    try {
      const output = toJson(result, line.maxBytes, "result", line.key);
      work.throwIfAborted();
      this.service.checkOutput?.(result, output, work);
      if (!work.held) this.#end(call, { id: call.id, output }, output.length);
      else
        work.commit().then(
          () => this.#end(call, { id: call.id, output }, output.length),
          (error: unknown) => this.#fail(call, error),
        );
    } catch (error) {
      this.#fail(call, error);
    }
  }

  #fail(call: Served, error: unknown): void {
    const reply = { id: call.id, failure: toFailure(error, { stack: false }) };
    this.#end(call, reply, 20_000, error ?? new Error(String(error)));
  }

  #end(call: Served, reply: WireReply, length: number, error?: unknown): void {
    this.#outbox.add(call.line.replyTo, reply, length);
    call.work.end();
    this.#forget(call);
    this.service.observe?.(call.work, call.startedAt, error);
  }

  /** Drops handlers that have outlived their deadline, so that those which never end cannot pile up. */
  #sweep(): void {
    const longAgo = Date.now() - SWEEP_INTERVAL;
    for (const [subject, line] of this.#lines) {
      for (const call of runningOn(line).values()) {
        if (call.work.deadline > longAgo) continue;
        call.work.expire();
        this.#forget(call);
      }
      if (line.running.size === 0) this.#lines.delete(subject);
    }
    this.#sweeper = this.#lines.size > 0 ? this.#sweeper?.refresh() : undefined;
  }

  #forget(call: Served): void {
    if (call.state === "over") return;
    if (call.state === "listed") call.line.running.delete(call.id);
    call.state = "over";
    this.#running--;
    this.#changes.notify();
  }
}

function runningOn(line: Line): Map<number, Served> {
  for (const call of line.recent.splice(0)) {
    if (call.state === "over") continue;
    call.state = "listed";
    line.running.set(call.id, call);
  }
  return line.running;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

function parseInput(text: string | null | undefined, key: string): unknown {
  try {
    return fromJson(text);
  } catch {
    throw new CapabilityError("INVALID_INPUT", `The input of ${key} is not JSON.`);
  }
}
