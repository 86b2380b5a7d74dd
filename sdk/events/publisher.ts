import { createHash, randomUUID } from "node:crypto";
import { CapabilityError } from "../../proto/errors.js";
import { encodeEvents, MAX_FRAME_EVENTS, MAX_FRAME_LENGTH, type WireEvent } from "../../proto/frames.js";
import { NO_PARTITION } from "../../proto/subjects.js";
import type { Published } from "../api/bus.js";
import { store } from "../link/jetstream.js";
import type { Link } from "../link/link.js";
import { Conditions } from "../link/waiting.js";

/** An event that has been checked, and can be sent as it is. */
export interface Outgoing {
  subject: string;
  partition: string;
  event: WireEvent & { id: string };
  length: number;
  /** Set when the publisher chose the id. Such an event travels alone, so that JetStream can see a repeat. */
  messageId: string | undefined;
}

interface Frame {
  subject: string;
  events: WireEvent[];
  length: number;
  messageId: string | undefined;
  deadline: number;
  duplicate: PromiseWithResolvers<boolean>;
}

/** The frames of one partition, in publish order. */
interface Queue {
  waiting: Frame[];
  /** The frames that can still take events, by subject. */
  open: Map<string, Frame>;
  inFlight: number;
}

interface PromiseWithResolvers<Value> {
  promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

const FRAMES_IN_FLIGHT = 64;
const MAX_UNCONFIRMED_LENGTH = 256 * 2 ** 20;
const PATIENCE = 30_000;

/** Stores events in frames. A partition has one frame in flight at a time, so that a resend cannot overtake. */
export class Publisher {
  readonly #queues = new Map<string, Queue>();
  readonly #changes = new Conditions();
  #unconfirmed = 0;
  #scheduled = false;

  constructor(private readonly link: Link) {}

  send({ subject, partition, event, length, messageId }: Outgoing): Promise<Published> {
    if (this.#unconfirmed > MAX_UNCONFIRMED_LENGTH) {
      const message = "Too many events wait for the broker. Await some publishes before starting more.";
      return Promise.reject(new CapabilityError("OVERLOADED", message));
    }
    const queue: Queue = this.#queues.get(partition) ?? { waiting: [], open: new Map(), inFlight: 0 };
    this.#queues.set(partition, queue);

    let frame = messageId ? undefined : queue.open.get(subject);
    if (!frame || frame.events.length >= MAX_FRAME_EVENTS || frame.length + length > MAX_FRAME_LENGTH) {
      frame = { subject, events: [], length: 0, messageId, deadline: Date.now() + PATIENCE, duplicate: deferred() };
      queue.waiting.push(frame);
      // In a partition, a later event must not join a frame that is ahead of this one.
      if (partition !== NO_PARTITION) queue.open.clear();
      if (messageId) queue.open.delete(subject);
      else queue.open.set(subject, frame);
    }
    frame.events.push(event);
    frame.length += length;
    this.#unconfirmed += length;
    this.#schedule();
    return frame.duplicate.promise.then((duplicate) => ({ id: event.id, duplicate }));
  }

  /** Resolves to whether everything sent so far was confirmed or refused in time. */
  finishes(timeout: number): Promise<boolean> {
    return this.#changes.until(() => this.#unconfirmed === 0, { timeout });
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      for (const [partition, queue] of this.#queues) {
        const room = (partition === NO_PARTITION ? FRAMES_IN_FLIGHT : 1) - queue.inFlight;
        if (room > 0) for (const frame of queue.waiting.splice(0, room)) void this.#store(queue, frame);
      }
    });
  }

  async #store(queue: Queue, frame: Frame): Promise<void> {
    const { subject, events, messageId, deadline, duplicate } = frame;
    if (queue.open.get(subject) === frame) queue.open.delete(subject);
    queue.inFlight++;
    try {
      const headers = { "Nats-Msg-Id": messageId ?? randomUUID() };
      const stored = await store(this.link, { subject, data: encodeEvents(events), headers }, deadline);
      duplicate.resolve(messageId !== undefined && stored.duplicate === true);
    } catch (error) {
      duplicate.reject(error);
    }
    queue.inFlight--;
    this.#unconfirmed -= frame.length;
    if (queue.waiting.length > 0) this.#schedule();
    this.#changes.notify();
  }
}

/** A message id that only the holder of the salt can make, and that is safe in a header whatever the parts hold. */
export function saltedId(salt: string, ...parts: (string | number)[]): string {
  return createHash("sha256")
    .update(JSON.stringify([salt, ...parts]))
    .digest("base64url")
    .slice(0, 32);
}

function deferred<Value>(): PromiseWithResolvers<Value> {
  const result = {} as PromiseWithResolvers<Value>;
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}
