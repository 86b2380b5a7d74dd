// Replays and discards. They run outside the pages, so that the operator can look elsewhere meanwhile.
import { control, isPassing } from "../api/client.js";
import { pause } from "../api/pause.js";
import type { Outcome, Selector, Swept } from "../api/shapes.js";
import { refreshKernel } from "../state/kernel.js";
import { Store } from "../state/store.js";
import type { TypedJson } from "../text/json.js";

export interface Job {
  id: number;
  kind: "replay" | "discard";
  /** How many letters it was meant for. */
  total: number;
  /** How many it has sent back or deleted. */
  done: number;
  phase: "sweeping" | "waiting" | "over";
  /** Why letters were left, with their number. */
  left: Map<string, number>;
  outcome?: Outcome;
  error?: Error;
  /** Aborting it ends the sweep after the part in hand. */
  halt: AbortController;
}

interface Part extends Swept {
  batch?: string;
  replayed?: number;
  discarded?: number;
  skipped?: { reason: string; count: number }[];
}

const PART = 1000;
const GONE = "Already replayed or discarded.";

export const jobs = new Store<Job[]>([]);
let lastId = 0;

export function dismiss(job: Job): void {
  job.halt.abort();
  jobs.set(jobs.value.filter((each) => each !== job));
}

export async function startJob(
  kind: Job["kind"],
  order: Selector & { payload?: TypedJson },
  total: number,
): Promise<void> {
  const job: Job = {
    id: ++lastId,
    kind,
    total,
    done: 0,
    phase: "sweeping",
    left: new Map(),
    halt: new AbortController(),
  };
  const report = (changes: Partial<Job>): void => {
    Object.assign(job, changes);
    jobs.set([...jobs.value]);
  };
  jobs.set([...jobs.value.filter(({ phase }) => phase !== "over"), job]);
  try {
    let part: Part | undefined;
    do {
      const position = part && { after: part.next, upTo: part.upTo, batch: part.batch };
      part = await control<Part>(`dlq.${kind}`, { ...order, ...position, limit: PART });
      for (const { reason, count } of [...(part.skipped ?? []), { reason: GONE, count: part.missing.length }])
        if (count > 0) job.left.set(reason, (job.left.get(reason) ?? 0) + count);
      report({ done: job.done + (part.replayed ?? part.discarded ?? 0) });
    } while (part.next !== null && !job.halt.signal.aborted);
    refreshKernel();

    while (part.batch && job.done > 0 && job.outcome?.pending !== 0 && jobs.value.includes(job)) {
      report({ phase: "waiting" });
      await pause(400);
      const outcome = await control<Outcome>("dlq.outcome", { batch: part.batch }).catch((error: unknown) =>
        isPassing(error) ? job.outcome : Promise.reject(error),
      );
      report({ outcome });
    }
    report({ phase: "over" });
  } catch (error) {
    report({ phase: "over", error: error as Error });
  }
  refreshKernel();
}

/** Counts what a discard would delete. `upTo` keeps letters that come later out of it. */
export async function countLetters(selector: Selector, signal: AbortSignal): Promise<{ count: number; upTo: string }> {
  let count = 0;
  let part: Part | undefined;
  do {
    part = await control<Part>(
      "dlq.discard",
      { ...selector, after: part?.next, upTo: part?.upTo, dryRun: true },
      signal,
    );
    count += part.discarded ?? 0;
  } while (part.next !== null);
  return { count, upTo: part.upTo };
}
