import type { Parcelled } from "../../proto/frames.js";
import type { EventNote } from "../../proto/lifecycle.js";
import type { HeldFrame } from "./lane.js";

/** One event of a held frame. */
export interface Job {
  frame: HeldFrame;
  index: number;
  event: Parcelled;
}

/** The job's note, made on first use. */
export function noteOf({ frame, index }: Job): EventNote {
  frame.notes[index] ??= {};
  return frame.notes[index];
}

/** Lets the jobs of one partition key go one at a time, in the order in which they came. */
export class KeyChains {
  readonly #waiting = new Map<string, Job[]>();

  /** Returns whether the job may go now. If not, `leave` returns it when its turn comes. */
  enter(job: Job): boolean {
    const chain = this.#waiting.get(keyOf(job));
    if (chain) chain.push(job);
    else this.#waiting.set(keyOf(job), []);
    return !chain;
  }

  leave(job: Job): Job | undefined {
    const next = this.#waiting.get(keyOf(job))?.shift();
    if (!next) this.#waiting.delete(keyOf(job));
    return next;
  }
}

function keyOf({ event }: Job): string {
  return `${event.parcel.workspace} ${event.partitionKey ?? ""}`;
}
