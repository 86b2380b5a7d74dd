import { existsSync, readdirSync, readFileSync } from "node:fs";
import { CapabilityError } from "../../proto/errors.js";
import { mirror } from "./mirror.js";

/** Some file systems keep times in steps of two seconds. */
const CLOCK_GRAIN = 2000;
const STOP_PATIENCE = 5000;
const STOP_GRACE = 200;

/**
 * Brings a copy of the broker's files, begun at `since`, up to one instant, by holding the broker still while the files
 * that have changed are copied again. Events move between streams, so copies from different instants could miss one.
 * The result is what a SIGKILL would have left, and every write is synced. It blocks, so that nothing comes between.
 */
export function completeSnapshot(pid: number, source: string, target: string, since: number): void {
  process.kill(pid, "SIGSTOP");
  try {
    awaitStop(pid);
    mirror(source, target, { changedSince: since - CLOCK_GRAIN });
  } finally {
    process.kill(pid, "SIGCONT");
  }
}

/** A signal takes effect only once each thread has left the write that it was in. */
function awaitStop(pid: number): void {
  const threads = `/proc/${pid}/task`;
  if (!existsSync(threads)) {
    block(STOP_GRACE);
    return;
  }
  const isStopped = (thread: string): boolean => /\) [tT] /.test(readFileSync(`${threads}/${thread}/stat`, "utf8"));
  for (const deadline = Date.now() + STOP_PATIENCE; !readdirSync(threads).every(isStopped); block(2)) {
    if (Date.now() > deadline)
      throw new CapabilityError("UNAVAILABLE", "The broker is stuck in a write. Check its disk, and try again.");
  }
}

function block(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
