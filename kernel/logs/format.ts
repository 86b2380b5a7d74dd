import type { LogRecord } from "../../proto/control.js";
import { type Colour, paint, printable } from "../cli/output.js";

const LEVELS: Record<number, [string, Colour | undefined]> = {
  10: ["trace", "dim"],
  20: ["debug", "dim"],
  30: ["info", "green"],
  40: ["warn", "yellow"],
  50: ["error", "red"],
  60: ["fatal", "red"],
};

/** A record for a person at a terminal. Lines after the first are indented, so that text cannot pose as a record. */
export function formatRecord({
  seq: _seq,
  time,
  level,
  msg,
  plugin,
  stream: _stream,
  err,
  ...fields
}: LogRecord): string {
  const [name, colour] = LEVELS[level] ?? ["info", undefined];
  const clock = new Date(time).toTimeString().slice(0, 8);
  const details = Object.entries(fields).map(([key, value]) => {
    return printable(`${key}=${typeof value === "string" && !/\s/.test(value) ? value : JSON.stringify(value)}`);
  });
  const stack = (err as { stack?: unknown } | undefined)?.stack;
  const indent = (text: string): string => printable(text, { lines: true }).replaceAll("\n", "\n    ");
  return [
    `${paint("dim", clock)} ${paint(colour, name.padEnd(5))} ${paint("cyan", (plugin ?? "kernel").padEnd(10))} ${indent(String(msg ?? ""))}`,
    details.length > 0 ? ` ${paint("dim", details.join(" "))}` : "",
    typeof stack === "string" ? paint("dim", indent(`\n${stack}`)) : "",
  ].join("");
}
