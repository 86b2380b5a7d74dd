// The inputs and results of the kernel.dlq.* controls. Times are ISO 8601.
import type { DeadLetterReason } from "../../proto/frames.js";
import type { BusEvent } from "../../sdk/api/bus.js";

export const REASONS: DeadLetterReason[] = ["failed", "rejected", "timeout", "crashed", "invalid", "unsubscribed"];

/** A dead letter is selected if it meets every field. */
export interface Selector {
  ids?: string[];
  group?: string;
  plugin?: string;
  key?: string;
  workspace?: string;
  reason?: string;
  error?: string;
  since?: string;
  until?: string;
  all?: boolean;
  /** The highest id to select. */
  upTo?: string;
}

export interface Paging {
  /** The `next` of the result before. */
  after?: string | null;
  limit?: number;
}

export interface LetterSummary {
  id: string;
  plugin: string;
  subscription: string;
  reason: string;
  attempts: number;
  failedAt: string;
  group: string;
  error: { code: string; message: string; stack: string };
  event: BusEvent;
  /** `text`: the payload is the stored text, which JSON would change. `omitted`: it is too large for the reply. */
  payloadForm?: PayloadForm;
}

export type PayloadForm = "text" | "omitted";

export interface AttemptSummary {
  at: string;
  error: { code: string; message: string };
}

export interface LetterDetails extends LetterSummary {
  history: AttemptSummary[];
  replays: { at: string; letter: string; reason: string; history: AttemptSummary[]; corrected: boolean }[];
  /** The payload before its first correction. */
  original?: { payload: unknown; payloadForm?: PayloadForm };
}

export interface LetterPage {
  letters: LetterSummary[];
  next: string | null;
}

export interface PayloadPart {
  text: string;
  next: number | null;
}

export interface Group {
  id: string;
  count: number;
  /** That of its first letter. */
  error: { code: string; message: string };
  frame: string;
  plugins: string[];
  keys: string[];
  reasons: string[];
  firstFailedAt: string;
  lastFailedAt: string;
}

export interface Groups {
  /** The largest first. */
  groups: Group[];
  /** All selected letters, those of groups beyond the limit included. */
  total: number;
}

/** What a replay or a discard says about the part that one call has done. */
export interface Swept {
  upTo: string;
  /** Those of `ids` that name no selected letter. */
  missing: string[];
  next: string | null;
}

export interface Discarded extends Swept {
  discarded: number;
}

export interface Replayed extends Swept {
  /** Null in a dry run. */
  batch: string | null;
  replayed: number;
  /** The letters that stay, by why. */
  skipped: { reason: string; count: number }[];
}

export interface Outcome {
  batch: string;
  replayed: number;
  succeeded: number;
  failedAgain: number;
  pending: number;
  /** The plugins that have pending events. */
  waitingFor: string[];
}
