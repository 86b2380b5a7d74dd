import { messageOf } from "../../proto/errors.js";
import type { DeadLetterReason, Parcelled, WireFailure } from "../../proto/frames.js";
import type { Counters } from "../../proto/lifecycle.js";
import type { Logger } from "../api/context.js";
import type { Client } from "../client.js";
import { type Storable, store } from "../link/jetstream.js";
import { Conditions, pause } from "../link/waiting.js";
import type { Job } from "./job.js";
import { saltedId } from "./publisher.js";
import { deadLetterMessage, retryMessage } from "./storables.js";

/**
 * Stores an event for its retry or as a dead letter. A write that fails is repeated for as long as the instance
 * runs, with the frame unacknowledged. Each method resolves to whether the event is now safe elsewhere.
 */
export class FailureStore {
  readonly #changes = new Conditions();
  #writing = 0;
  #complainedAt = 0;

  constructor(
    private readonly client: Client,
    private readonly counters: Counters,
    private readonly log: Logger,
    private readonly stopped: AbortSignal,
  ) {}

  postpone(job: Job, pattern: string, event: Parcelled): Promise<boolean> {
    const { subjects, self } = this.client.link;
    return this.#write(retryMessage(subjects, { plugin: self.plugin, pattern }, [event], this.#idOf(job)), "retry");
  }

  async bury(
    job: Job,
    pattern: string,
    letter: { event: Parcelled; reason: DeadLetterReason; failure: WireFailure },
  ): Promise<boolean> {
    const { subjects, self } = this.client.link;
    const message = deadLetterMessage(subjects, { plugin: self.plugin, pattern }, letter, this.#idOf(job));
    const stored = await this.#write(message, "dead letter");
    if (stored) this.counters.deadLetters++;
    return stored;
  }

  finishes(timeout: number): Promise<boolean> {
    return this.#changes.until(() => this.#writing === 0, { timeout });
  }

  /** The same in every delivery, so that a death between the write and the acknowledgement leaves one copy. */
  #idOf({ frame, index }: Job): string {
    return saltedId(this.client.salt, frame.delivery.id, index);
  }

  async #write(message: Storable, kind: string): Promise<boolean> {
    this.#writing++;
    try {
      do {
        try {
          await store(this.client.link, message, Date.now() + 1000);
          return true;
        } catch (error) {
          this.#complain(`A ${kind} cannot be stored yet, so its event stays unacknowledged: ${messageOf(error)}`);
          await pause(1000, this.stopped);
        }
      } while (!this.stopped.aborted);
      return false;
    } finally {
      this.#writing--;
      this.#changes.notify();
    }
  }

  #complain(text: string): void {
    if (Date.now() - this.#complainedAt < 10_000) return;
    this.#complainedAt = Date.now();
    this.log.error(text);
  }
}
