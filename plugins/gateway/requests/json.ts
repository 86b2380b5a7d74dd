import { isUtf8 } from "node:buffer";
import { invalid } from "../problems.js";

const [QUOTE, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');
const MAY_LOSE_DIGITS = /\d{16}|\d[eE]\+?\d{3}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Parses a body, or throws a 400 when it is not JSON, is too deep, or has an integer that would be rounded. */
export function parseJson(bytes: Buffer, maxDepth: number): unknown {
  assertDepth(bytes, maxDepth);
  if (!isUtf8(bytes)) throw invalid("", "is not valid UTF-8. Send JSON in UTF-8.");
  const text = bytes.toString("utf8", bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw invalid("", `is not valid JSON: ${(error as Error).message}.`);
  }
  if (MAY_LOSE_DIGITS.test(text)) assertExact(text, value);
  return value;
}

/** Throws a 400 when arrays and objects nest too deeply. It reads the bytes once, and builds nothing. */
export function assertDepth(bytes: Buffer, maxDepth: number): void {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    if (byte === QUOTE) inString = !inString;
    else if (inString) index += byte === BACKSLASH ? 1 : 0;
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    else if ((byte === OPEN_ARRAY || byte === OPEN_OBJECT) && ++depth > maxDepth) {
      throw invalid("", `nests more than ${maxDepth} levels deep. Flatten it.`);
    }
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function assertExact(text: string, value: unknown): void {
  for (const [token] of text.matchAll(STRING_OR_NUMBER)) {
    if (token.startsWith('"')) continue;
    const number = Number(token);
    const digits = /^(-?\d{16,})(\.0+)?$/.exec(token)?.[1];
    if (Number.isFinite(number) && (digits === undefined || String(number) === digits)) continue;
    const shown = token.length > 40 ? `${token.slice(0, 40)}…` : token;
    const field = pathTo(number, value)?.join(".") ?? "";
    throw invalid(field, `is ${shown}, which is beyond 2^53 and cannot be kept exactly. Send it as a string.`);
  }
}

function pathTo(number: number, value: unknown): string[] | undefined {
  if (typeof value !== "object" || value === null) return value === number ? [] : undefined;
  for (const [name, inner] of Object.entries(value)) {
    const path = pathTo(number, inner);
    if (path) return [name, ...path];
  }
  return undefined;
}
