import { isUtf8 } from "node:buffer";
import { busbar } from "./generated/busbar.js";
import type { EventHeading } from "./subjects.js";
import { STORAGE_FORMAT } from "./versions.js";

export const { CallFrame, ReplyFrame, EventFrame, DeadLetter } = busbar;

export type WireContext = busbar.Context.$Properties;
export type WireCall = busbar.Call.$Properties;
export type WireReply = busbar.Reply.$Properties;
export type WireEvent = busbar.Event.$Properties;
export type WireParcel = busbar.Parcel.$Properties;
export type WireFailure = busbar.Failure.$Properties;
export type WireAttempt = busbar.Attempt.$Properties;

export const CallKind = busbar.Call.Kind;
export const ReplyKind = busbar.Reply.Kind;

export const MAX_PAYLOAD_BYTES = 2 ** 20;
/** The limit on all that travels beside a payload: headers, principal, actor and ids. */
export const MAX_CONTEXT_BYTES = 32 * 1024;
/** What a message needs beyond its payload: the context and, as a dead letter, its errors and history. */
export const ENVELOPE_RESERVE_BYTES = 256 * 1024;

export const MAX_FRAME_ENVELOPES = 32;
/** Each frame of events costs a sync of the disk, so these are larger. */
export const MAX_FRAME_EVENTS = 128;
/** In UTF-16 units of content. An envelope that would pass it starts a new frame. */
export const MAX_FRAME_LENGTH = 128 * 1024;

export type DeadLetterReason = "failed" | "rejected" | "timeout" | "crashed" | "invalid" | "unsubscribed";

/** An event that knows its workspace, source and key. */
export type Parcelled = WireEvent & { parcel: WireParcel & EventHeading };

/** A stored message, whether it came from a consumer, a direct read or a live subscription. */
export interface EventMessage {
  data: Uint8Array;
  /** From the subject. Undefined in a retry stream, where each event brings its own. */
  heading: EventHeading | undefined;
  /** The id and time that a message which is not a frame gets. */
  id: string;
  time: number;
}

/** The tag of field 1, with which every frame of calls or replies starts, and none of the broker's JSON answers. */
const LIST_MARK = 0x0a;

/** May throw for garbage. */
export function decodeCalls(data: Uint8Array): WireCall[] {
  return data[0] === LIST_MARK ? CallFrame.decode(data).calls : [];
}

export function decodeReplies(data: Uint8Array): WireReply[] {
  return data[0] === LIST_MARK ? ReplyFrame.decode(data).replies : [];
}

export function encodeEvents(events: WireEvent[]): Uint8Array {
  return EventFrame.encode({ format: STORAGE_FORMAT, events }).finish();
}

/**
 * Never throws and never drops content: a message that is not a frame is one event with the whole body as its
 * payload. If that is not JSON either, it becomes an `invalid` dead letter when its payload is parsed.
 */
export function decodeEvents(message: EventMessage): Parcelled[] {
  const events = decodeFrame(message.data) ?? [
    { id: message.id, occurredAt: message.time, payload: textOf(message.data) },
  ];
  for (const event of events) event.parcel = message.heading ?? event.parcel ?? UNKNOWN_HEADING;
  return events as Parcelled[];
}

const UNKNOWN_HEADING: EventHeading = { workspace: "default", source: "unknown", key: "unknown" };
const FRAME_MARK = 0x08;
const MAX_DECODED_ENVELOPES = 1024;

function decodeFrame(data: Uint8Array): WireEvent[] | undefined {
  if (data[0] !== FRAME_MARK) return undefined;
  try {
    const { format, events } = EventFrame.decode(data);
    return format === STORAGE_FORMAT && events.length > 0 && events.length <= MAX_DECODED_ENVELOPES
      ? events
      : undefined;
  } catch {
    return undefined;
  }
}

function textOf(data: Uint8Array): string {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  return isUtf8(bytes) ? bytes.toString() : `base64:${bytes.toString("base64")}`;
}
