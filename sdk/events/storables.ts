// The messages that hold an event after it has left the event stream.
import { randomUUID } from "node:crypto";
import {
  DeadLetter,
  type DeadLetterReason,
  encodeEvents,
  type Parcelled,
  type WireAttempt,
  type WireFailure,
} from "../../proto/frames.js";
import { isKey, isName } from "../../proto/keys.js";
import { type Subjects, subscriptionId } from "../../proto/subjects.js";
import { STORAGE_FORMAT } from "../../proto/versions.js";
import type { Storable } from "../link/jetstream.js";

/** A plugin's subscription. */
export interface Subscriber {
  plugin: string;
  pattern: string;
}

/** The broker fires schedules about four times a second, so a shorter wait is kept by the instance instead. */
export const SHORTEST_SCHEDULE = 500;
const KEPT_ATTEMPTS = 20;

/** Events for one subscription alone, due at the first one's `dueAt`. They share its replay batch, if any. */
export function retryMessage(subjects: Subjects, to: Subscriber, events: Parcelled[], messageId: string): Storable {
  const subscription = subscriptionId(to.pattern);
  const batch = events[0]?.parcel.batch || "_";
  const dueAt = events[0]?.dueAt ?? 0;
  const due = subjects.retry(to.plugin, "due", subscription, `${batch}._`);
  const data = encodeEvents(events);
  if (dueAt - Date.now() <= SHORTEST_SCHEDULE) return { subject: due, data, headers: { "Nats-Msg-Id": messageId } };
  return {
    // A subject holds one schedule, so each needs its own.
    subject: subjects.retry(to.plugin, "wait", subscription, `${batch}.${randomUUID()}`),
    data,
    headers: {
      "Nats-Msg-Id": messageId,
      "Nats-Schedule": `@at ${new Date(Math.min(dueAt, LATEST_SCHEDULE)).toISOString()}`,
      "Nats-Schedule-Target": due,
    },
  };
}

/** The broker counts nanoseconds in 64 bits, which ends in 2262. */
const LATEST_SCHEDULE = Date.UTC(2200, 0);

export function deadLetterMessage(
  subjects: Subjects,
  to: Subscriber,
  letter: { event: Parcelled; reason: DeadLetterReason; failure: WireFailure },
  messageId: string,
): Storable {
  const { workspace, key } = letter.event.parcel;
  const fields = { ...letter, format: STORAGE_FORMAT, subscription: to.pattern, failedAt: Date.now() };
  return {
    // An outside client can publish on any subject; the letter itself keeps the true names.
    subject: subjects.deadLetter(to.plugin, isName(workspace) ? workspace : "_", letter.reason, isKey(key) ? key : "_"),
    data: DeadLetter.encode(fields).finish(),
    headers: { "Nats-Msg-Id": messageId },
  };
}

/** A copy of the event with more attempts in its history. Only the latest are kept, without stacks, so that it fits. */
export function withAttempts(event: Parcelled, added: WireAttempt[], count = added.length): Parcelled {
  const brief = added.map(({ at, failure }) => ({
    at,
    failure: { code: failure?.code, message: failure?.message?.slice(0, 500).toWellFormed() },
  }));
  const attempts = [...(event.parcel.attempts ?? []), ...brief].slice(-KEPT_ATTEMPTS);
  return { ...event, parcel: { ...event.parcel, attempts, attemptCount: (event.parcel.attemptCount ?? 0) + count } };
}
