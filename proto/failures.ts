import { CapabilityError, type FieldError, hasCode, messageOf } from "./errors.js";
import type { WireFailure } from "./frames.js";

const MAX_MESSAGE_LENGTH = 2000;
const MAX_STACK_LENGTH = 8000;
const MAX_FIELD_ERRORS = 50;

/** Anything thrown, cut to a size that always fits in a frame. Never throws. */
export function toFailure(error: unknown, options: { stack: boolean }): WireFailure {
  const failure: WireFailure = { code: "INTERNAL", message: cut(messageOf(error), MAX_MESSAGE_LENGTH) };
  try {
    if (options.stack && error instanceof Error) failure.stack = stackOf(error);
    if (hasCode(error, "ERR_ACCESS_DENIED")) failure.message = sandboxRefusal(error as AccessDenied);
    if (error instanceof CapabilityError) {
      failure.code = cut(String(error.code), 100);
      if (error.fieldErrors.length > 0) {
        failure.fieldErrors = JSON.stringify(error.fieldErrors.slice(0, MAX_FIELD_ERRORS).map(toFieldError));
      }
    }
  } catch {
    // A plugin's error can have getters that throw; the message alone will do.
  }
  return failure;
}

export function fromFailure(failure: WireFailure): CapabilityError {
  const fieldErrors = parseOr<unknown>(failure.fieldErrors, []);
  return new CapabilityError(failure.code || "INTERNAL", failure.message ?? "", {
    fieldErrors: Array.isArray(fieldErrors) ? fieldErrors.map(toFieldError) : [],
  });
}

/** Parses JSON that another process sent. Empty or broken text gives the fallback. */
export function parseOr<Value>(text: string | null | undefined, fallback: Value): Value {
  if (!text) return fallback;
  try {
    return JSON.parse(text) as Value;
  } catch {
    return fallback;
  }
}

interface AccessDenied {
  permission?: string;
  resource?: string;
}

/** Node's own message names neither the sandbox nor the file. */
function sandboxRefusal({ permission = "access", resource }: AccessDenied): string {
  const what = cut([permission, resource].filter(Boolean).join(" of "), MAX_MESSAGE_LENGTH / 2);
  return `The sandbox refused ${what}. Keep files in plugin.dataDir, or leave the plugin out of sandbox in kernel.yaml.`;
}

function toFieldError(error: FieldError | null): FieldError {
  return { field: cut(String(error?.field ?? ""), 100), message: cut(String(error?.message ?? ""), 200) };
}

/** Shortens a long message first, so that the frames below it survive. */
function stackOf(error: Error): string {
  const stack = String(error.stack ?? "").replace(error.message, () => cut(error.message, MAX_MESSAGE_LENGTH));
  return cut(error.cause === undefined ? stack : `${stack}\nCaused by: ${messageOf(error.cause)}`, MAX_STACK_LENGTH);
}

/** A lone surrogate, which a cut can make, would not be valid in a protobuf string. */
function cut(text: string, length: number): string {
  return (text.length > length ? `${text.slice(0, length)}…` : text).toWellFormed();
}
