import type { AttemptSummary, LetterDetails, LetterSummary } from "../../dead-letters/shapes.js";
import { paint, printable, printTable } from "../output.js";

const SHOWN_PAYLOAD = 4000;
const SHOWN_ERROR = 200;

export const LETTER_HEADINGS = ["ID", "FAILED (UTC)", "PLUGIN", "KEY", "WORKSPACE", "REASON", "ERROR"];

export function rowOf({ id, failedAt, plugin, event, reason, error }: LetterSummary): string[] {
  return [id, shortTime(failedAt), plugin, event.key, event.workspace, reason, errorText(error)];
}

export function printLetters(letters: LetterSummary[]): void {
  printTable(LETTER_HEADINGS, letters.map(rowOf));
}

export function printDetails(letter: LetterDetails): void {
  const { id, event, error, history, replays, original } = letter;
  const facts = {
    Plugin: `${letter.plugin}, subscribed to ${letter.subscription}`,
    Reason: `${letter.reason}, after ${letter.attempts} attempt${letter.attempts === 1 ? "" : "s"}`,
    Failed: letter.failedAt,
    Group: letter.group,
    Event: `${event.key} ${event.id}`,
    Published: `${event.occurredAt} by ${event.source}`,
    Workspace: event.workspace,
    Request: event.requestId,
  };
  section(
    `Dead letter ${id}`,
    Object.entries(facts).map(([name, value]) => `${name.padEnd(10)} ${printable(value)}`),
  );
  const frames = error.stack.includes(error.message) ? error.stack.split(error.message).at(-1) : error.stack;
  section("\nError", [`${error.code}: ${error.message}`, ...(frames?.trim() ? [frames.replace(/^\n/, "")] : [])]);
  const first = letter.attempts - history.length + 1;
  if (history.length > 0)
    section(
      "\nAttempts",
      history.map((attempt, index) => `${String(first + index).padStart(2)}  ${attemptText(attempt)}`),
    );
  for (const replay of replays) {
    const how = replay.corrected ? " with a corrected payload" : "";
    const heading = `Was dead letter ${replay.letter} (${replay.reason}), replayed${how} at ${replay.at}`;
    section(`\n${printable(heading)}`, replay.history.map(attemptText));
  }
  section("\nPayload", [payloadText(id, { payload: event.payload, payloadForm: letter.payloadForm })]);
  if (original) section("\nOriginal payload", [payloadText(id, original)]);
}

export function shortTime(time: string): string {
  return time.slice(0, 19).replace("T", " ");
}

/** An error that is no CapabilityError has the code INTERNAL, which says nothing. */
export function errorText({ code, message }: { code: string; message: string }): string {
  const text = code === "INTERNAL" ? message : `${code}: ${message}`;
  return text.length > SHOWN_ERROR ? `${text.slice(0, SHOWN_ERROR)}…` : text;
}

function attemptText({ at, error }: AttemptSummary): string {
  return printable(`${at}  ${errorText(error)}`);
}

function payloadText(id: string, { payload, payloadForm }: NonNullable<LetterDetails["original"]>): string {
  const text = payloadForm === "text" ? String(payload) : JSON.stringify(payload, null, 2);
  if (text.length <= SHOWN_PAYLOAD) return text;
  return `${text.slice(0, SHOWN_PAYLOAD)}…\n"kernel dlq show ${id} --json" prints all of it.`;
}

function section(heading: string, lines: string[]): void {
  const body = printable(lines.join("\n"), { lines: true }).replace(/^/gm, "  ");
  process.stdout.write(`${paint("bold", heading)}\n${body}\n`);
}
