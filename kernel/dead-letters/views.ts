// Turns stored letters into what clients see, within the size of a reply.
import { MAX_PAYLOAD_BYTES, type WireAttempt, type WireFailure } from "../../proto/frames.js";
import { toBusEvent } from "../../sdk/events/envelopes.js";
import type { Core } from "../core.js";
import { groupOf } from "./cause.js";
import { type Letter, originalPayload } from "./letter.js";
import { exactValueOf } from "./payload-form.js";
import type { AttemptSummary, LetterDetails, LetterPage, LetterSummary, PayloadPart } from "./shapes.js";

const PAGE_OVERHEAD = 100;
/** In UTF-16 units, each of which takes up to six bytes in JSON. */
const PART_LENGTH = 100_000;

export async function pageOf(
  core: Core,
  found: AsyncIterable<Letter>,
  limit: number,
  details = false,
): Promise<LetterPage> {
  const capacity = Math.min(MAX_PAYLOAD_BYTES, core.link.maxControlBytes) - PAGE_OVERHEAD;
  const letters: LetterSummary[] = [];
  let room = capacity;
  for await (const letter of found) {
    const summary = details ? detailsOf(core, letter, capacity) : summaryOf(core, letter);
    let bytes = sizeOf(summary);
    if (bytes > capacity) bytes = sizeOf(omitPayload(summary));
    room -= bytes + 1;
    const previous = letters.at(-1);
    if (previous && (letters.length === limit || room < 0)) return { letters, next: previous.id };
    letters.push(summary);
  }
  return { letters, next: null };
}

export function detailsOf(core: Core, letter: Letter, capacity: number): LetterDetails {
  const { attempts, replays } = letter.event.parcel;
  const historyOf = (list: WireAttempt[] | null | undefined): AttemptSummary[] =>
    (list ?? []).map(({ at, failure }) => ({ at: timeText(at), error: errorOf(core, letter.plugin, failure ?? {}) }));
  const original = originalPayload(letter);
  const details: LetterDetails = Object.assign(summaryOf(core, letter), {
    history: historyOf(attempts),
    replays: (replays ?? []).map((replay) => ({
      at: timeText(replay.at),
      letter: replay.deadLetter ?? "",
      reason: replay.reason ?? "",
      history: historyOf(replay.attempts),
      corrected: Boolean(replay.replacedPayload),
    })),
    original: original === undefined ? undefined : exactValueOf(original),
  });
  const fits = (): boolean => sizeOf(details) <= capacity;
  if (details.original && !fits()) details.original = { payload: null, payloadForm: "omitted" };
  return fits() ? details : omitPayload(details);
}

export function partOf(text: string, offset: number): PayloadPart {
  const end = offset + PART_LENGTH;
  return { text: text.slice(offset, end), next: end < text.length ? end : null };
}

/** With the plugin's secret settings hidden, as they are in its log. */
export function errorOf(core: Core, plugin: string, failure: WireFailure): { code: string; message: string } {
  const message = core.configuration.redact(plugin, failure.message ?? "");
  return { code: (failure.code ?? "").slice(0, 101), message: message.slice(0, 4000) };
}

export function timeText(time: number | null | undefined): string {
  return new Date(time ?? 0).toJSON() ?? "";
}

function summaryOf(core: Core, letter: Letter): LetterSummary {
  const { sequence, plugin, subscription, reason, storedAt, failure, event } = letter;
  const { payload, payloadForm } = exactValueOf(event.payload || "null");
  const { code, message } = errorOf(core, plugin, failure);
  const stack = core.configuration.redact(plugin, failure.stack ?? "").slice(0, 16_000);
  return {
    id: String(sequence),
    plugin,
    subscription,
    reason,
    attempts: event.parcel.attemptCount ?? 0,
    failedAt: timeText(storedAt),
    group: groupOf(failure),
    error: { code, message, stack },
    event: toBusEvent(event, payload),
    payloadForm,
  };
}

function omitPayload<Summary extends LetterSummary>(summary: Summary): Summary {
  summary.event.payload = null;
  summary.payloadForm = "omitted";
  return summary;
}

function sizeOf(value: object): number {
  return Buffer.byteLength(JSON.stringify(value));
}
