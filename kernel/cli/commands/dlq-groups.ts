import type { Command } from "commander";
import type { Groups } from "../../dead-letters/shapes.js";
import { errorText, shortTime } from "../dead-letters/screens.js";
import { lettersText, limitOption, nothingFound, selecting, selectorOf } from "../dead-letters/selection.js";
import { type Cell, printJson, printTable, remark } from "../output.js";
import { LONG, withKernel } from "../session.js";

export function register(parent: Command): void {
  selecting(parent.command("groups").description("Count dead letters by cause: their error and top stack frame"))
    .option("--limit <count>", "at most this many groups, the largest first (default: 100)", limitOption)
    .option("--json", "print JSON")
    .action(async (_ids: string[], { limit, json }: { limit?: number; json?: boolean }, command: Command) => {
      const selector = selectorOf(command);
      const { groups, total }: Groups = await withKernel(command, (bus) =>
        bus.call("kernel.dlq.groups", { ...selector, limit }, LONG),
      );
      const rows = groups.flatMap(({ id, count, plugins, lastFailedAt, error, frame }): Cell[][] => [
        [id, count, plugins.join(", "), shortTime(lastFailedAt), errorText(error)],
        ...(frame ? [["", "", "", "", { text: `at ${shortFrame(frame)}`, colour: "dim" } as const]] : []),
      ]);
      if (json) printJson(groups);
      else if (total === 0) remark(nothingFound(selector));
      else printTable(["GROUP", "COUNT", "PLUGINS", "LAST (UTC)", "CAUSE"], rows);
      const others = groups.reduce((left, { count }) => left - count, total);
      if (others > 0) remark(`Not shown: ${lettersText(others)} with other causes. Raise --limit, or add a filter.`);
    });
}

/** The end of a path says the most, and a narrow terminal would cut it off. */
function shortFrame(frame: string): string {
  return /[^/\\(]+[/\\][^/\\]+:\d+(?=:\d+\)?$)/.exec(frame)?.[0] ?? frame;
}
