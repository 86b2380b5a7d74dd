import { type Command, InvalidArgumentError, Option } from "commander";
import { isDeliberate, parseTime, TIME_FORMS } from "../../dead-letters/selector.js";
import { REASONS, type Selector } from "../../dead-letters/shapes.js";
import { UsageError } from "../output.js";

/** Adds the ids and filters that every `dlq` command takes. */
export function selecting(command: Command): Command {
  return command
    .argument("[ids...]", 'dead letters, as "kernel dlq list" shows them', idArgument)
    .optionsGroup("Filters (a dead letter must meet all that are given):")
    .option("--group <id>", 'one cause, as "kernel dlq groups" shows it', textOption)
    .option("--plugin <id>", "the plugin that failed", textOption)
    .option("--key <pattern>", "the event's key, such as crm.deal.closed or 'crm.>'", textOption)
    .option("--workspace <name>", "the event's workspace", textOption)
    .addOption(new Option("--reason <reason>", "why it was given up").choices(REASONS))
    .option("--error <text>", "text in the error's code or message, in any case", textOption)
    .option("--since <time>", "failed since, such as 2h or 2026-03-01T14:30Z", timeOption)
    .option("--until <time>", "failed until", timeOption)
    .option("--all", "every dead letter")
    .optionsGroup("Options:");
}

export function selectorOf(command: Command): Selector {
  const { group, plugin, key, workspace, reason, error, since, until, all } = command.opts<Selector>();
  const [ids] = command.processedArgs as [string[]];
  return { ids: ids.length > 0 ? ids : undefined, group, plugin, key, workspace, reason, error, since, until, all };
}

/** For the commands that must be told which letters are meant. */
export function deliberateSelectorOf(command: Command): Selector {
  const selector = selectorOf(command);
  if (isDeliberate(selector)) return selector;
  throw new UsageError(`Say which dead letters to ${command.name()}: give ids, a filter such as --plugin, or --all.`);
}

export function nothingFound(selector: Selector): string {
  return isDeliberate({ ...selector, all: false }) ? "No dead letter matches." : "There are no dead letters.";
}

export function missingText(ids: string[]): string {
  const named = `${ids.slice(0, 20).join(", ")}${ids.length > 20 ? ` and ${ids.length - 20} more` : ""}`;
  return `No dead letter matches the id ${named}. It may have been replayed or discarded; see "kernel dlq list".`;
}

export function lettersText(count: number): string {
  return `${count.toLocaleString("en")} dead letter${count === 1 ? "" : "s"}`;
}

export function limitOption(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

function idArgument(text: string, earlier: string[] = []): string[] {
  if (/^(0|[1-9]\d{0,14})$/.test(text)) return [...earlier, text];
  throw new InvalidArgumentError('A dead letter\'s id is the number in the first column of "kernel dlq list".');
}

/** An unset shell variable must not widen a selection. */
function textOption(text: string): string {
  if (text) return text;
  throw new InvalidArgumentError("It is empty. Give a value, or leave the option out.");
}

/** An age is fixed now, so that it means the same on every page. */
function timeOption(text: string): string {
  const time = parseTime(text);
  if (time === undefined) throw new InvalidArgumentError(TIME_FORMS);
  return new Date(time).toISOString();
}
