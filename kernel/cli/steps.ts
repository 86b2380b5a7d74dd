import { formatSize } from "../../proto/quantities.js";
import type { Reporter } from "../backup/archive.js";
import { Progress } from "./progress.js";

/** Runs an action that goes through several steps, with a bar of bytes for each. */
export async function withSteps<Result>(action: (report: Reporter) => Promise<Result>): Promise<Result> {
  let current: { step: string; progress: Progress } | undefined;
  try {
    return await action((step, done, total) => {
      if (current?.step !== step) {
        current?.progress.end();
        current = { step, progress: new Progress(step, total, formatSize) };
      }
      current.progress.set(done);
    });
  } finally {
    current?.progress.end();
  }
}
