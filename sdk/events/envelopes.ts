import { randomUUID } from "node:crypto";
import { CapabilityError } from "../../proto/errors.js";
import { parseOr } from "../../proto/failures.js";
import type { Parcelled, WireEvent } from "../../proto/frames.js";
import { parseDuration } from "../../proto/quantities.js";
import type { BusEvent, PublishOptions } from "../api/bus.js";
import { assertContextFits, contextLength, type Scope, wellFormed } from "../link/scope.js";

const MAX_DELAY = 10 * 365 * 86_400_000;

/** Checks a publisher's options, and builds the envelope. */
export function toEnvelope(payload: string, scope: Scope, options?: PublishOptions): WireEvent & { id: string } {
  const occurredAt = Date.now();
  const event: WireEvent & { id: string } = { id: "", payload, occurredAt, context: scope.context };
  if (!options) {
    event.id = randomUUID();
    return event;
  }
  event.id = options.id === undefined ? randomUUID() : textOption("id", options.id);
  if (options.partitionKey !== undefined) event.partitionKey = textOption("partitionKey", options.partitionKey);
  if (options.actor !== undefined) event.actor = JSON.stringify(options.actor);
  if (options.schemaVersion !== undefined) event.schemaVersion = JSON.stringify(options.schemaVersion);
  if (options.delay !== undefined) {
    const delay = parseDuration(options.delay);
    if (delay === undefined || delay > MAX_DELAY) {
      throw invalidOption("delay", "must be milliseconds or a duration such as 10m, of at most ten years");
    }
    if (delay > 0) event.dueAt = occurredAt + delay;
  }
  assertContextFits(envelopeLength(event) - payload.length);
  return event;
}

/** In UTF-16 units. */
export function envelopeLength({ id, payload, actor, schemaVersion, partitionKey, context }: WireEvent): number {
  const fields = (id?.length ?? 0) + (actor?.length ?? 0) + (schemaVersion?.length ?? 0) + (partitionKey?.length ?? 0);
  return (payload?.length ?? 0) + fields + contextLength(context ?? {});
}

let lastTime = Number.NaN;
let lastTimeText = "";

/** The event as handlers and tools see it. */
export function toBusEvent(event: Parcelled, payload: unknown): BusEvent {
  const { key, source, workspace } = event.parcel;
  // Neighbours in a frame mostly share a millisecond, and formatting one is slow.
  if (event.occurredAt !== lastTime) {
    lastTime = event.occurredAt ?? 0;
    lastTimeText = new Date(lastTime).toJSON() ?? "";
  }
  const result: BusEvent = {
    id: event.id ?? "",
    key,
    payload,
    source,
    workspace,
    actor: parseOr(event.actor, null),
    schemaVersion: parseOr(event.schemaVersion, 1),
    requestId: event.context?.requestId || event.context?.traceId || event.id || "",
    occurredAt: lastTimeText,
  };
  if (event.partitionKey) result.partitionKey = event.partitionKey;
  return result;
}

function textOption(name: string, value: unknown): string {
  const text = typeof value === "number" ? String(value) : value;
  if (typeof text === "string" && text.length > 0 && text.length <= 1024) return wellFormed(text);
  throw invalidOption(name, "must be text of 1 to 1024 characters");
}

function invalidOption(field: string, message: string): CapabilityError {
  return new CapabilityError("INVALID_INPUT", `The option ${field} ${message}.`, { fieldErrors: [{ field, message }] });
}
