import type { Command } from "commander";
import { pagesOf, wholeLetters } from "../dead-letters/fetching.js";
import { printJsonArray } from "../dead-letters/json-output.js";
import { LETTER_HEADINGS, rowOf } from "../dead-letters/screens.js";
import { limitOption, nothingFound, selecting, selectorOf } from "../dead-letters/selection.js";
import { printTable, remark } from "../output.js";
import { withKernel } from "../session.js";

interface Options {
  limit?: number;
  newestFirst?: boolean;
  all?: boolean;
  json?: boolean;
}

const SCREENFUL = 100;

export function register(parent: Command): void {
  selecting(parent.command("list").description("List dead letters, the oldest first"))
    .option("--limit <count>", `at most this many (default: all; on a terminal ${SCREENFUL})`, limitOption)
    .option("--newest-first", "list the newest first")
    .option("--json", "print JSON")
    .action((_ids: string[], { newestFirst, json, all, ...options }: Options, command: Command) =>
      withKernel(command, async (bus) => {
        const selector = selectorOf(command);
        const limit = options.limit ?? (process.stdout.isTTY && !json && !all ? SCREENFUL : undefined);
        const pages = pagesOf(bus, { ...selector, newestFirst, limit });
        if (json) return printJsonArray(wholeLetters(bus, pages));
        const rows: string[][] = [];
        let hasMore = false;
        for await (const { letters, next } of pages) {
          rows.push(...letters.map(rowOf));
          hasMore = next !== null;
        }
        if (rows.length === 0) return remark(nothingFound(selector));
        printTable(LETTER_HEADINGS, rows);
        if (hasMore)
          remark(`There are more. Use ${options.limit ? "a higher --limit" : "--all"}, or "kernel dlq groups".`);
      }),
    );
}
