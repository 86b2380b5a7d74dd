import type { DeadLetterReason } from "../../proto/frames.js";
import type { EventNote } from "../../proto/lifecycle.js";
import type { SubscriptionSpec } from "../../proto/manifest.js";

export type Outcome = { kind: "failed"; delay?: number } | { kind: "timeout" | "rejected" | "invalid" };

export type Verdict = { retryIn: number } | { deadLetter: DeadLetterReason };

/** What follows an event's failed attempt. `attempt` counts from 1. */
export function afterFailure(
  spec: Pick<SubscriptionSpec, "attempts" | "backoff">,
  attempt: number,
  outcome: Outcome,
): Verdict {
  if (outcome.kind === "rejected" || outcome.kind === "invalid" || attempt >= spec.attempts)
    return { deadLetter: outcome.kind };
  const named = outcome.kind === "failed" ? outcome.delay : undefined;
  return { retryIn: named ?? spec.backoff[Math.min(attempt, spec.backoff.length) - 1] ?? 0 };
}

const MAX_DEATHS = 3;

/** Whether an event is poison. Deaths in company prove nothing, so the latest must have been alone. */
export function isPoison(spec: Pick<SubscriptionSpec, "attempts">, note: EventNote): boolean {
  return note.diedAlone === true && (note.deaths?.length ?? 0) >= Math.min(MAX_DEATHS, spec.attempts);
}
