import { MAX_FRAME_ENVELOPES, MAX_FRAME_LENGTH } from "../../proto/frames.js";

interface Frame<Envelope> {
  subject: string;
  envelopes: Envelope[];
  length: number;
}

/** Gathers what is sent to one subject in one turn of the event loop into frames. A full frame leaves at once. */
export class Outbox<Envelope> {
  /** Most turns have one subject, and then need no map. */
  #first: Frame<Envelope> | undefined;
  #others: Map<string, Frame<Envelope>> | undefined;

  /**
   * `send` is told when no other frame follows closely, so that holding the write back would gain nothing. `isAlone`
   * says that no more work is under way, so that a frame need not wait for the rest of the turn.
   */
  constructor(
    private readonly send: (subject: string, envelopes: Envelope[], now: boolean) => void,
    private readonly isAlone: () => boolean,
  ) {}

  add(subject: string, envelope: Envelope, length: number): void {
    const frame = this.#first?.subject === subject ? this.#first : this.#frameFor(subject);
    if (frame.length + length > MAX_FRAME_LENGTH) this.#empty(frame, true);
    frame.length += length;
    if (frame.envelopes.push(envelope) >= MAX_FRAME_ENVELOPES) this.#empty(frame, true);
  }

  readonly flush = (): void => {
    const first = this.#first;
    const others = this.#others;
    this.#first = undefined;
    this.#others = undefined;
    if (first) this.#empty(first, !others);
    if (others) for (const frame of others.values()) this.#empty(frame, false);
  };

  #frameFor(subject: string): Frame<Envelope> {
    const frame = this.#others?.get(subject) ?? { subject, envelopes: [], length: 0 };
    if (this.#first) {
      this.#others ??= new Map();
      this.#others.set(subject, frame);
    } else {
      this.#first = frame;
      if (this.isAlone()) process.nextTick(this.flush);
      else setImmediate(this.flush);
    }
    return frame;
  }

  #empty(frame: Frame<Envelope>, now: boolean): void {
    const { subject, envelopes } = frame;
    if (envelopes.length === 0) return;
    frame.envelopes = [];
    frame.length = 0;
    this.send(subject, envelopes, now);
  }
}
