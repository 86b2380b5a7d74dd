import { CapabilityError, messageOf } from "../../proto/errors.js";
import { formatSize } from "../../proto/quantities.js";

/**
 * A value as JSON text within the size limit; undefined becomes empty text.
 * `role` and `key` name it in errors, as in "The input of crm.deal.close".
 */
export function toJson(value: unknown, limit: number, role: "input" | "result" | "payload", key: string): string {
  let text: string;
  try {
    text = JSON.stringify(value) ?? "";
  } catch (error) {
    const code = role === "result" ? "INVALID_OUTPUT" : "INVALID_INPUT";
    throw new CapabilityError(code, `The ${role} of ${key} cannot be written as JSON: ${messageOf(error)}`);
  }
  // A UTF-16 unit is at most three bytes, so most text needs no counting.
  if (text.length * 3 > limit && Buffer.byteLength(text) > limit) {
    const size = `${Buffer.byteLength(text)} bytes, and the limit is ${formatSize(limit)}`;
    const remedy = "Keep the data elsewhere, and send a reference to it.";
    throw new CapabilityError("PAYLOAD_TOO_LARGE", `The ${role} of ${key} is ${size}. ${remedy}`);
  }
  return text;
}

export function fromJson(text: string | null | undefined): unknown {
  return text ? JSON.parse(text) : undefined;
}

/** What the receiver will read from the text that `toJson` made of the value. Mostly that is the value itself. */
export function asReceived(value: unknown, text: string): unknown {
  return isPlain(value) ? value : fromJson(text);
}

function isPlain(value: unknown): boolean {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return true;
  if (typeof value !== "object") return Number.isFinite(value);
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (!isPlain(value[index])) return false;
    return !("toJSON" in value);
  }
  if (Object.getPrototypeOf(value) !== Object.prototype || "toJSON" in value) return false;
  for (const name in value) if (!isPlain((value as Record<string, unknown>)[name])) return false;
  return true;
}
