import { MAX_FRAME_ENVELOPES, MAX_FRAME_LENGTH } from "../../proto/frames.js";

/** Gathers what is sent to one subject in one turn of the event loop into frames. A full frame leaves at once. */
export class Outbox<Envelope> {
  readonly #frames = new Map<string, { envelopes: Envelope[]; length: number }>();
  #scheduled = false;

  constructor(private readonly send: (subject: string, envelopes: Envelope[]) => void) {}

  add(subject: string, envelope: Envelope, length: number): void {
    let frame = this.#frames.get(subject);
    if (frame && frame.length + length > MAX_FRAME_LENGTH) {
      this.send(subject, frame.envelopes);
      frame = undefined;
    }
    if (!frame) {
      frame = { envelopes: [], length: 0 };
      this.#frames.set(subject, frame);
    }
    frame.length += length;
    if (frame.envelopes.push(envelope) >= MAX_FRAME_ENVELOPES) {
      this.#frames.delete(subject);
      this.send(subject, frame.envelopes);
    } else if (!this.#scheduled) {
      this.#scheduled = true;
      setImmediate(this.flush);
    }
  }

  readonly flush = (): void => {
    this.#scheduled = false;
    // A cleared map's old table lingers until a full collection, and would keep every envelope that long.
    for (const [subject, frame] of this.#frames) this.send(subject, frame.envelopes.splice(0));
    this.#frames.clear();
  };
}
