import { CapabilityError } from "../../proto/errors.js";
import { assertWorkspace, isName, isPattern } from "../../proto/keys.js";
import { parseDuration } from "../../proto/quantities.js";
import { type Subjects, toToken } from "../../proto/subjects.js";
import { groupOf } from "./cause.js";
import type { Letter } from "./letter.js";
import type { Selector } from "./shapes.js";

/** A selector, ready for use. The broker applies `filter`, and the kernel `accepts`. */
export interface Selection {
  filter: string;
  /** In rising order. */
  sequences: number[] | undefined;
  upTo: number;
  accepts(letter: Letter): boolean;
}

export function select(subjects: Subjects, selector: Selector): Selection {
  const { ids, group, plugin, key, workspace, reason } = selector;
  if (plugin !== undefined && !isName(plugin)) throw invalid("plugin", plugin, "Give a plugin's id, such as crm.");
  if (key !== undefined && !isPattern(key))
    throw invalid("key", key, "Use a key in which * stands for one part and a final > for the rest.");
  if (workspace !== undefined) assertWorkspace(workspace);
  if (group !== undefined && !/^[\da-f]{10}$/.test(group))
    throw invalid("group", group, 'Give an id that "kernel dlq groups" shows.');
  const since = selector.since === undefined ? -Infinity : timeOf("since", selector.since);
  const until = selector.until === undefined ? Infinity : timeOf("until", selector.until);
  const text = selector.error?.toLowerCase();
  return {
    filter: subjects.deadLetter(toToken(plugin ?? "*"), workspace ?? "*", reason ?? "*", key ?? ">"),
    sequences: ids && [...new Set(ids.map((id) => sequenceOf("ids", id)))].sort((left, right) => left - right),
    upTo: selector.upTo === undefined ? Infinity : sequenceOf("upTo", selector.upTo),
    accepts: ({ storedAt, failure }) =>
      storedAt >= since &&
      storedAt <= until &&
      (text === undefined || `${failure.code}: ${failure.message}`.toLowerCase().includes(text)) &&
      (group === undefined || groupOf(failure) === group),
  };
}

/** Whether the selector says which letters it means. An empty one must not stand for all when they are to go. */
export function isDeliberate({
  all,
  ids,
  group,
  plugin,
  key,
  workspace,
  reason,
  error,
  since,
  until,
}: Selector): boolean {
  return all === true || [ids, group, plugin, key, workspace, reason, error, since, until].some(Boolean);
}

export function sequenceOf(field: string, id: string): number {
  if (/^(0|[1-9]\d{0,14})$/.test(id)) return Number(id);
  throw invalid(field, id, 'A dead letter\'s id is a number that "kernel dlq list" shows.');
}

export const TIME_FORMS = "Give a time such as 2026-03-01 or 2026-03-01T14:30:00Z, or an age such as 2h.";

/** A time with no zone is UTC, as are those that the dead letters show. */
export function parseTime(text: string): number | undefined {
  const age = parseDuration(text);
  if (age !== undefined) return Math.max(0, Date.now() - age);
  const [, day, clock = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}${zone}`);
  // Date.parse takes 30 February for a day in March.
  return Number.isNaN(time) || !new Date(`${day}`).toJSON()?.startsWith(`${day}`) ? undefined : time;
}

function timeOf(field: string, text: string): number {
  const time = parseTime(text);
  if (time === undefined) throw invalid(field, text, TIME_FORMS);
  return time;
}

export function invalid(field: string, value: string, remedy: string): CapabilityError {
  const message = `${JSON.stringify(value.slice(0, 100))} is not valid as ${field}. ${remedy}`;
  return new CapabilityError("INVALID_INPUT", message, { fieldErrors: [{ field, message: remedy }] });
}
