import { buffer } from "node:stream/consumers";
import { InvalidArgumentError } from "commander";
import { messageOf } from "../../proto/errors.js";
import { parseDuration } from "../../proto/quantities.js";
import { parseExactJson } from "../files/exact-json.js";
import { decodeText } from "../files/text.js";
import { UsageError } from "./output.js";

/** Reads a JSON argument; `-` stands for stdin. */
export async function jsonArgument(text: string, name: string): Promise<unknown> {
  try {
    return parseExactJson(text === "-" ? await readStdin() : text);
  } catch (error) {
    const remedy = error instanceof SyntaxError ? ` Quote it for the shell, as in '{"name":"value"}'.` : "";
    throw new UsageError(
      `The ${name} ${error instanceof SyntaxError ? "is not JSON" : "cannot be sent"}: ${messageOf(error)}.${remedy}`,
    );
  }
}

export async function readStdin(): Promise<string> {
  return decodeText(await buffer(process.stdin), "stdin");
}

export function durationOption(text: string): number {
  const duration = parseDuration(/^\d+$/.test(text) ? Number(text) : text);
  if (duration === undefined) throw new InvalidArgumentError("Give a duration such as 500ms, 30s or 2h.");
  return duration;
}

export function countOption(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number.");
}

/** For an option that may be given several times. */
export function repeatedOption(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** A bare number would be milliseconds, which nobody means here. */
export function lifeOption(text: string): string {
  if (text === "never" || parseDuration(text)) return text;
  throw new InvalidArgumentError("Give a duration such as 12h or 30d, or never.");
}
