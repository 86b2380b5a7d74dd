import { CapabilityError } from "../../proto/errors.js";
import { toFailure } from "../../proto/failures.js";
import type { WireFailure } from "../../proto/frames.js";
import { formatDuration } from "../../proto/quantities.js";
import type { Work } from "../calls/work.js";
import { MAX_TIMER } from "../link/waiting.js";
import type { Outcome } from "./retry-policy.js";

export type Failed = Outcome & { failure: WireFailure };

/**
 * Runs an event handler once, and calls `done` once, never synchronously: with nothing if it succeeded. After a
 * timeout the handler's signal is aborted and its result ignored, but JavaScript cannot stop it.
 */
export function attempt(handler: () => unknown, work: Work, timeout: number, done: (failed?: Failed) => void): void {
  let finished = false;
  const finish = (failed?: Failed): void => {
    if (finished) return;
    finished = true;
    clearTimeout(timer);
    work.end();
    done(failed);
  };
  const timedOut = (): Failed => {
    work.expire();
    const message = `The handler did not finish within its timeout of ${formatDuration(timeout)}.`;
    return { kind: "timeout", failure: { code: "DEADLINE_EXCEEDED", message } };
  };
  const fail = (error: unknown): void =>
    finish(work.aborted || Date.now() >= work.deadline ? timedOut() : classify(error));
  const succeed = (): void => {
    // A handler that returns because its signal told it to has not done its work.
    if (work.aborted) fail(work.signal.reason);
    else if (work.held && !finished) work.commit().then(() => finish(), fail);
    else finish();
  };
  const timer = setTimeout(() => finish(timedOut()), Math.min(timeout, MAX_TIMER));
  try {
    Promise.resolve(handler()).then(succeed, fail);
  } catch (error) {
    queueMicrotask(() => fail(error));
  }
}

/** Goes by name, because the plugin may have its own copy of the classes. */
function classify(error: unknown): Failed {
  const failure = toFailure(error, { stack: true });
  if (error instanceof CapabilityError && error.name === "RejectEventError") return { kind: "rejected", failure };
  const delay =
    error instanceof CapabilityError && error.name === "RetryEventError" && "delay" in error ? error.delay : undefined;
  return { kind: "failed", failure, delay: typeof delay === "number" ? delay : undefined };
}
