import type { Command } from "commander";
import type { Bus } from "../../../sdk/api/bus.js";
import type { LetterDetails, Selector } from "../../dead-letters/shapes.js";
import { detailedLetters } from "../dead-letters/fetching.js";
import { printJsonArray } from "../dead-letters/json-output.js";
import { printDetails } from "../dead-letters/screens.js";
import { deliberateSelectorOf, missingText, nothingFound, selecting } from "../dead-letters/selection.js";
import { print, printJson, remark } from "../output.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  selecting(parent.command("show").description("Show a dead letter's error, attempts, earlier replays and payload"))
    .option("--json", "print JSON: an object for one id, and otherwise an array")
    .action(async (ids: string[], { json }: { json?: boolean }, command: Command) => {
      const selector = deliberateSelectorOf(command);
      const unseen = new Set(ids);
      await withKernel(command, async (bus) => {
        const letters = selected(bus, selector, unseen);
        if (json && ids.length !== 1) return printJsonArray(letters);
        let count = 0;
        for await (const letter of letters) {
          if (count++ > 0) print("");
          (json ? printJson : printDetails)(letter);
        }
        if (count === 0 && ids.length === 0) remark(nothingFound(selector));
      });
      if (unseen.size > 0) throw new Error(missingText([...unseen]));
    });
}

async function* selected(bus: Bus, selector: Selector, unseen: Set<string>): AsyncGenerator<LetterDetails> {
  for await (const letter of detailedLetters(bus, selector)) {
    unseen.delete(letter.id);
    yield letter;
  }
}
