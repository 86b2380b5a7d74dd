import { CapabilityError } from "../../proto/errors.js";
import type { Work } from "../../sdk/calls/work.js";
import type { Core } from "../core.js";
import type { Letter } from "./letter.js";
import { scan, storedRange } from "./scan.js";
import { isDeliberate, type Selection, select, sequenceOf } from "./selector.js";
import type { Paging, Selector, Swept } from "./shapes.js";

export interface SweepOrder extends Selector, Paging {
  dryRun?: boolean;
}

const CHUNK = 128;
const CHUNK_BYTES = 2 ** 20;

/** One call's part of a replay or a discard. It keeps nothing: `upTo` and `next` are all that the next call needs. */
export class Sweep {
  /** When to stop, so that the answer still reaches the caller. */
  readonly endsAt: number;

  static async open(core: Core, order: SweepOrder, work: Work): Promise<Sweep> {
    if (!isDeliberate(order))
      throw new CapabilityError("INVALID_INPUT", `${work.key} needs ids, a group, a filter, or "all": true.`);
    const selection = select(core.link.subjects, order);
    selection.upTo = Math.min(selection.upTo, (await storedRange(core)).last);
    return new Sweep(core, order, work, selection);
  }

  private constructor(
    private readonly core: Core,
    private readonly order: SweepOrder,
    private readonly work: Work,
    readonly selection: Selection,
  ) {
    this.endsAt = work.deadline - Math.min(5000, (work.deadline - Date.now()) / 4);
  }

  /** Hands the letters to `act` in chunks, until they, the limit or the time run out. False from `act` leaves a chunk undone. */
  async run(act: (letters: Letter[]) => Promise<boolean>, chunkSize = CHUNK): Promise<Swept> {
    const { core, order, work, selection } = this;
    const after = order.after ? sequenceOf("after", order.after) : undefined;
    const unseen = new Set(selection.sequences?.filter((sequence) => sequence > (after ?? -1)));
    let doneUpTo = after ?? 0;
    let left = order.limit ?? Infinity;
    let chunk: Letter[] = [];
    let bytes = 0;
    const flush = async (): Promise<boolean> => {
      work.throwIfAborted();
      if (core.stopping.aborted)
        throw new CapabilityError("UNAVAILABLE", "The kernel is stopping. Run it again later.");
      if (!(await act(chunk))) return false;
      doneUpTo = (chunk.at(-1) as Letter).sequence;
      chunk = [];
      bytes = 0;
      return true;
    };
    const result = (isComplete: boolean): Swept => ({
      upTo: String(selection.upTo),
      missing: [...unseen].filter((sequence) => isComplete || sequence <= doneUpTo).map(String),
      next: isComplete ? null : String(doneUpTo),
    });

    let isOver = false;
    for await (const letter of scan(core, selection, { after, signal: work.signal })) {
      if (isOver) return result(false);
      unseen.delete(letter.sequence);
      bytes += letter.bytes;
      left--;
      if (chunk.push(letter) < Math.min(chunkSize, CHUNK) && bytes < CHUNK_BYTES && left > 0) continue;
      if (!(await flush())) return result(false);
      isOver = left === 0 || Date.now() > this.endsAt;
    }
    return result(chunk.length === 0 || (await flush()));
  }
}
