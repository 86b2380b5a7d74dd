import { decodeEvents, MAX_FRAME_EVENTS, type Parcelled } from "../../proto/frames.js";
import { type Delivery, type EventNote, parseAck } from "../../proto/lifecycle.js";
import { parseEvent } from "../../proto/subjects.js";
import type { Link, Listening, Message } from "../link/link.js";

/** A frame that the broker has delivered, and that is not yet acknowledged. */
export interface HeldFrame {
  lane: Lane;
  /** A redelivery replaces these two. */
  ack: string;
  delivery: Delivery;
  events: Parcelled[];
  /** By position. A settled event has been handled, or stored elsewhere. */
  notes: Record<number, EventNote>;
  unsettled: number;
  /** Whether the kernel has a note on it. */
  noted: boolean;
}

export interface LaneOptions {
  stream: string;
  consumer: string;
  /** How many unsettled events to hold. */
  appetite: number;
  admit(frame: HeldFrame): void;
  /** Called when the lane may have ceased to be `idle`. */
  stir(): void;
}

/** A pull that a cluster loses is noticed only when it should have expired. */
const PULL_EXPIRY = { embedded: 30_000, outside: 8000 };
const MAX_PULLED_FRAMES = 64;
const REMEMBERED_ACKS = 1024;
const SETTLED: EventNote = { settled: true };

/** Reads one durable consumer: pulls as much as there is appetite for, and acknowledges each frame once it is settled. */
export class Lane {
  readonly held = new Map<string, HeldFrame>();
  readonly subscription: Listening;
  /** Acknowledgements can be lost with a connection, so the latest are kept, to repeat in place of the work. */
  readonly #acknowledged = new Map<string, string>();
  readonly #inbox: string;
  readonly #pullSubject: string;
  readonly #expiry: number;
  #unsettled = 0;
  #requested = 0;
  #pulledAt = 0;
  #frameSize = MAX_FRAME_EVENTS;
  #closed = false;

  constructor(
    private readonly link: Link,
    private readonly options: LaneOptions,
  ) {
    this.#inbox = link.newInbox();
    this.#expiry = PULL_EXPIRY[link.embedded ? "embedded" : "outside"];
    this.#pullSubject = `$JS.API.CONSUMER.MSG.NEXT.${options.stream}.${options.consumer}`;
    this.subscription = link.subscribe(this.#inbox, (message) => this.#receive(message));
    this.#pull();
  }

  /** It holds nothing and has an open pull, so that it needs a `tick` only now and then. */
  get idle(): boolean {
    return this.held.size === 0 && this.#requested > 0;
  }

  /** Returns whether this finished the frame. */
  settle(frame: HeldFrame, index: number): boolean {
    frame.notes[index] = SETTLED;
    this.#unsettled--;
    const finished = --frame.unsettled === 0;
    if (finished) {
      this.link.send(frame.ack, "");
      this.held.delete(frame.delivery.id);
      this.#acknowledged.set(frame.delivery.id, frame.ack);
      if (this.#acknowledged.size > REMEMBERED_ACKS)
        this.#acknowledged.delete(this.#acknowledged.keys().next().value as string);
    }
    if (finished || this.#requested === 0) this.#pull();
    return finished;
  }

  /** Call every second or so. It keeps slow frames from being redelivered, and replaces a pull that was lost. */
  tick(now: number): void {
    for (const frame of this.held.values()) this.link.send(frame.ack, "+WPI");
    if (now - this.#pulledAt > this.#expiry + 1000) this.#requested = 0;
    this.#pull();
  }

  reconnected(): void {
    for (const ack of this.#acknowledged.values()) this.link.send(ack, "");
    this.#requested = 0;
    this.tick(Date.now());
  }

  stopPulling(): void {
    this.#closed = true;
  }

  #pull(): void {
    if (this.#closed || !this.link.connected) return;
    const room = Math.ceil((this.options.appetite - this.#unsettled) / this.#frameSize);
    const batch = Math.min(room, MAX_PULLED_FRAMES) - this.#requested;
    // Topping up a pull that is still mostly open would cost a request for each frame.
    if (batch <= 0 || batch < this.#requested) return;
    this.#requested += batch;
    this.#pulledAt = Date.now();
    this.link.send(this.#pullSubject, `{"batch":${batch},"expires":${this.#expiry * 1e6}}`, { reply: this.#inbox });
  }

  #receive({ subject, reply: ack, data, headers }: Message): void {
    if (!ack?.startsWith("$JS.ACK.")) {
      if (headers?.code) this.#pullEnded(headers.code, Number(headers.get("Nats-Pending-Messages")));
      return;
    }
    const delivery = parseAck(ack);
    if (delivery.consumer !== this.options.consumer) return;
    // Between accounts, the broker takes a message with no content for the end of the pull.
    this.#requested = data.length === 0 && !headers ? 0 : Math.max(0, this.#requested - 1);
    const known = this.held.get(delivery.id);
    if (known) Object.assign(known, { ack, delivery });
    else if (this.#acknowledged.has(delivery.id)) this.link.send(ack, "");
    else {
      const heading = delivery.stream === this.link.subjects.eventStream ? parseEvent(subject) : undefined;
      const id = headers?.get("Nats-Msg-Id") || `${delivery.time}-${delivery.sequence}`;
      const events = decodeEvents({ data, heading, id, time: delivery.time });
      const frame: HeldFrame = { lane: this, ack, delivery, events, notes: {}, unsettled: events.length, noted: false };
      this.held.set(delivery.id, frame);
      this.#unsettled += events.length;
      this.#frameSize += (events.length - this.#frameSize) / 4;
      this.options.admit(frame);
    }
    this.#pull();
  }

  /** An expired pull is replaced at once. After any other ending the next tick tries, so that errors cannot spin. */
  #pullEnded(code: number, unused: number): void {
    this.#requested = unused > 0 ? Math.max(0, this.#requested - unused) : 0;
    if (code === 408) this.#pull();
    else this.options.stir();
  }
}
