import { randomFillSync } from "node:crypto";
import { CapabilityError } from "../../proto/errors.js";
import { MAX_CONTEXT_BYTES, type WireContext } from "../../proto/frames.js";
import { assertWorkspace, DEFAULT_WORKSPACE } from "../../proto/keys.js";
import type { ContextOptions } from "../api/bus.js";

/** Where a call or an event belongs, and what it passes on. */
export interface Scope {
  readonly workspace: string;
  readonly context: WireContext;
}

/** The scope of a running handler. */
export interface Parent extends Scope {
  readonly deadline: number;
  /** Calls the listener if the handler is aborted. Returns a function that removes it. */
  onAbort(listener: () => void): () => void;
  readonly aborted: boolean;
}

const TRACEPARENT = /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(-|$)/;

/** The scope of new work or, with a parent, of work that a handler starts. */
export function scopeOf(options: ContextOptions | undefined, parent?: Scope): Scope {
  if (!options) return parent ?? { workspace: DEFAULT_WORKSPACE, context: { traceId: randomHex(16) } };

  const workspace = options.workspace ?? parent?.workspace ?? DEFAULT_WORKSPACE;
  if (parent && workspace !== parent.workspace) {
    const message = `A handler in the workspace ${parent.workspace} cannot reach ${workspace}. Leave out the workspace option.`;
    throw new CapabilityError("FORBIDDEN", message);
  }
  if (workspace !== DEFAULT_WORKSPACE) assertWorkspace(workspace);

  const context: WireContext = parent ? { ...parent.context } : traceOf(options);
  if (options.principal) context.principal = JSON.stringify(options.principal);
  if (options.requestId) context.requestId = wellFormed(options.requestId);
  if (options.locale) context.locale = wellFormed(options.locale);
  if (options.headers) context.headers = JSON.stringify(options.headers);
  assertContextFits(contextLength(context));
  return { workspace, context };
}

/** In UTF-16 units, with room for the fields of fixed size. */
export function contextLength({ principal, requestId, locale, headers, traceState }: WireContext): number {
  const text = (principal?.length ?? 0) + (requestId?.length ?? 0) + (locale?.length ?? 0);
  return 100 + text + (headers?.length ?? 0) + (traceState?.length ?? 0);
}

export function assertContextFits(length: number): void {
  if (length <= MAX_CONTEXT_BYTES) return;
  const message = `The headers, principal, actor and ids together have ${length} characters, and the limit is ${MAX_CONTEXT_BYTES}. Move data into the payload.`;
  throw new CapabilityError("PAYLOAD_TOO_LARGE", message);
}

/** Protobuf strings must be valid UTF-8, and one that is not would spoil its whole frame. */
export function wellFormed(text: string): string {
  return String(text).toWellFormed();
}

const pool = Buffer.allocUnsafe(1024);
let digits = "";
let offset = 0;

export function randomHex(bytes: number): string {
  if (offset + 2 * bytes > digits.length) {
    digits = randomFillSync(pool).toString("hex");
    offset = 0;
  }
  offset += 2 * bytes;
  return digits.slice(offset - 2 * bytes, offset);
}

function traceOf({ traceparent, tracestate }: ContextOptions): WireContext {
  const match = traceparent ? TRACEPARENT.exec(traceparent) : null;
  if (!match) return { traceId: randomHex(16) };
  const [, traceId, spanId, flags = ""] = match;
  const traceState = tracestate ? wellFormed(tracestate.slice(0, 512)) : undefined;
  return { traceId, spanId, unsampled: (Number.parseInt(flags, 16) & 1) === 0, traceState };
}
