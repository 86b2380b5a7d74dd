import type { Parcelled, WireParcel } from "../../proto/frames.js";
import type { Letter } from "./letter.js";

type Replay = NonNullable<WireParcel["replays"]>[number];

const KEPT_REPLAYS = 10;
const KEPT_ATTEMPTS = 5;
const MAX_MESSAGE_LENGTH = 200;
/** Stands for a correction that was itself corrected. Only the original is kept in full. */
const SUPERSEDED = "-";

/** The letter's event with a fresh count of attempts, and the letter in its history, which is cut so that it always fits. */
export function revive(letter: Letter, batch: string, payload: string | undefined): Parcelled {
  const { event, sequence, reason, failure, storedAt } = letter;
  const { workspace, source, key } = event.parcel;
  const attempts = event.parcel.attempts?.length ? event.parcel.attempts : [{ at: storedAt, failure }];
  const earlier = event.parcel.replays ?? [];
  const original = earlier.find(({ replacedPayload }) => replacedPayload);
  const latest: Replay = {
    at: Date.now(),
    deadLetter: String(sequence),
    reason,
    attempts: attempts.slice(-KEPT_ATTEMPTS).map(({ at, failure }) => ({
      at,
      failure: { code: failure?.code, message: failure?.message?.slice(0, MAX_MESSAGE_LENGTH).toWellFormed() },
    })),
  };
  if (payload !== undefined) latest.replacedPayload = original ? SUPERSEDED : event.payload || "null";
  const replays = [...earlier, latest].filter(
    (replay, index, all) => replay === original || index >= all.length - KEPT_REPLAYS,
  );
  const parcel = { workspace, source, key, replays, batch };
  return Object.assign({}, event, { payload: payload ?? event.payload, dueAt: 0, parcel });
}
