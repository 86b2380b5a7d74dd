import type { NoteUpdate, Recollection } from "../../proto/lifecycle.js";
import type { Client } from "../client.js";
import { pause } from "../link/waiting.js";
import type { HeldFrame } from "./lane.js";

const UNEXPLAINED = { code: "CRASHED", message: "The instance that held this event ended, or lost its connection." };

/** Leaves notes on frames with the kernel, which outlives this instance. Only failures and shutdowns need them. */
export class Notebook {
  constructor(
    private readonly client: Client,
    private readonly stopped: AbortSignal,
  ) {}

  /** Fills in the notes of a redelivered frame. Unless it was given back in good order, its events become suspects. */
  async recall(frame: HeldFrame): Promise<void> {
    frame.noted = true;
    const { note, crash } = (await this.#insist<Recollection>("$recall", { ack: frame.ack })) ?? {};
    frame.notes = note?.events ?? {};
    if (note?.released === frame.delivery.deliveries - 1) return;
    const death = crash ?? { at: Date.now(), failure: UNEXPLAINED };
    for (const index of frame.events.keys()) {
      const known = frame.notes[index];
      if (!known?.settled && !known?.deaths) frame.notes[index] = { ...known, deaths: [death] };
    }
  }

  /** Resolves once the kernel has the frame's present state, or when the instance stops. */
  async write(frame: HeldFrame, mode: "watch" | "store"): Promise<void> {
    frame.noted = true;
    await this.#insist("$note", { ack: frame.ack, note: { events: frame.notes }, mode } satisfies NoteUpdate);
  }

  forget(frame: HeldFrame): void {
    this.#tell({ ack: frame.ack, note: null, mode: "store" }, 5000);
  }

  /** Gives an unfinished frame back, so that what is left of it is delivered again at once and without suspicion. */
  release(frame: HeldFrame): Promise<void> {
    for (const note of Object.values(frame.notes)) delete note.running;
    const note = { released: frame.delivery.deliveries, events: frame.notes };
    return this.#tell({ ack: frame.ack, note, mode: "release" }, 2000);
  }

  /** A note that is lost costs a repeat, and never an event. */
  async #tell(update: NoteUpdate, timeout: number): Promise<void> {
    await this.client.askKernel("$note", update, timeout).catch(() => {});
  }

  async #insist<Result>(key: string, input: unknown): Promise<Result | undefined> {
    do {
      try {
        return await this.client.askKernel<Result>(key, input, 5000);
      } catch {
        await pause(200, this.stopped);
      }
    } while (!this.stopped.aborted);
    return undefined;
  }
}
