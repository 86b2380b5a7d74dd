import { createInterface } from "node:readline";
import type { Command } from "commander";
import type { Discarded } from "../../dead-letters/shapes.js";
import { deliberateSelectorOf, lettersText, missingText, nothingFound, selecting } from "../dead-letters/selection.js";
import { preview, STEP, stepsOf } from "../dead-letters/stepping.js";
import { print, printJson, remark, UsageError } from "../output.js";
import { Progress } from "../progress.js";
import { LONG, withKernel } from "../session.js";

interface Options {
  yes?: boolean;
  dryRun?: boolean;
  json?: boolean;
}

export function register(parent: Command): void {
  selecting(parent.command("discard").description("Delete dead letters for good"))
    .option("-y, --yes", "do not ask first")
    .option("--dry-run", "show what would be discarded, and change nothing")
    .option("--json", "print JSON")
    .action(async (_ids: string[], { yes, dryRun, json }: Options, command: Command) => {
      const selector = deliberateSelectorOf(command);
      await withKernel(command, async (bus) => {
        const plan: Discarded = await bus.call("kernel.dlq.discard", { ...selector, dryRun: true }, LONG);
        const asks = !yes && !dryRun && plan.discarded > 0;
        if (asks && !process.stdin.isTTY)
          throw new UsageError(`This would delete ${lettersText(plan.discarded)} for good. Add --yes to confirm.`);
        if ((asks || dryRun) && !json) await preview(bus, selector, plan.discarded);
        if (asks && !(await confirm(`Discard ${lettersText(plan.discarded)} for good?`)))
          throw new Error("Nothing was discarded.");

        let discarded = dryRun ? plan.discarded : 0;
        if (!dryRun && plan.discarded > 0) {
          const progress = new Progress("Discarding", plan.discarded);
          // `upTo` spares the letters that have come since the question was asked.
          const order = { ...selector, upTo: plan.upTo, limit: STEP };
          try {
            for await (const step of stepsOf<Discarded>(bus, "kernel.dlq.discard", order)) {
              discarded += step.discarded;
              progress.set(discarded);
            }
          } finally {
            progress.end();
          }
        }
        if (json) printJson({ discarded, missing: plan.missing });
        else if (discarded > 0) print(`${dryRun ? "Would discard" : "Discarded"} ${lettersText(discarded)}.`);
        else if (plan.missing.length === 0) remark(nothingFound(selector));
        if (plan.missing.length > 0) throw new Error(missingText(plan.missing));
      });
    });
}

function confirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise((resolve) => {
    terminal.once("close", () => resolve(false));
    terminal.question(`${question} [y/N] `, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}
