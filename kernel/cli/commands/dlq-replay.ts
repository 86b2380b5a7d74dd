import { type Command, InvalidArgumentError } from "commander";
import type { KernelStatus } from "../../../proto/control.js";
import type { Bus } from "../../../sdk/api/bus.js";
import { pause } from "../../../sdk/link/waiting.js";
import type { Outcome, Replayed } from "../../dead-letters/shapes.js";
import { jsonArgument } from "../arguments.js";
import { deliberateSelectorOf, lettersText, missingText, nothingFound, selecting } from "../dead-letters/selection.js";
import { preview, STEP, stepsOf } from "../dead-letters/stepping.js";
import { print, printJson, remark, UsageError } from "../output.js";
import { Progress } from "../progress.js";
import { interruption, LONG, withKernel } from "../session.js";

interface Options {
  dryRun?: boolean;
  rate?: number;
  payload?: string;
  wait?: boolean;
  json?: boolean;
}

export function register(parent: Command): void {
  selecting(parent.command("replay").description("Deliver dead letters again, each to the subscription that failed"))
    .option("--dry-run", "show what would be replayed, and change nothing")
    .option("--rate <count>", "at most this many a second", rateOption)
    .option("--payload <json>", "a corrected payload for one dead letter, or - to read it from stdin")
    .option("--wait", "wait, and report how many succeeded and how many failed again")
    .option("--json", "print JSON")
    .addHelpText("after", "\nIt is safe to stop a replay at any point, and to run it again.")
    .action(async (ids: string[], options: Options, command: Command) => {
      const { dryRun, rate, wait, json } = options;
      const selector = deliberateSelectorOf(command);
      if (options.payload !== undefined && ids.length !== 1)
        throw new UsageError("--payload corrects one dead letter. Give exactly one id.");
      const payload = options.payload === undefined ? undefined : await jsonArgument(options.payload, "payload");
      await withKernel(command, async (bus) => {
        const plan: Replayed = await bus.call("kernel.dlq.replay", { ...selector, payload, dryRun: true }, LONG);
        const total = countOf(plan);
        if (dryRun && !json) await preview(bus, selector, total);
        const signal = interruption();
        const order = {
          ...selector,
          payload,
          rate,
          upTo: plan.upTo,
          limit: Math.min(STEP, Math.ceil((rate ?? STEP * 2) / 2)),
        };
        const result = dryRun || plan.replayed === 0 ? plan : await replayAll(bus, order, total, signal);
        const { batch, replayed, skipped, missing, next } = result;
        if (!json && total === 0 && missing.length === 0) remark(nothingFound(selector));
        else if (!json) print(`${dryRun ? "Would replay" : "Replayed"} ${lettersText(replayed)}.`);
        for (const { count, reason } of skipped)
          remark(`${lettersText(count)} ${count === 1 ? "stays" : "stay"}: ${reason}`);
        if (missing.length > 0) remark(missingText(missing));
        if (next !== null) remark("Stopped. The rest are still dead letters; run the command again to go on.");

        const outcome = wait && batch ? await awaitOutcome(bus, batch, signal) : undefined;
        const { succeeded = 0, failedAgain = 0, pending = 0 } = outcome ?? {};
        if (json) printJson({ batch, replayed, skipped, missing, ...(wait && { succeeded, failedAgain, pending }) });
        else if (outcome) print(outcomeText(outcome));
        if (skipped.length + missing.length + failedAgain + pending > 0 || next !== null) process.exitCode = 1;
      });
    });
}

async function replayAll(bus: Bus, order: object, total: number, signal: AbortSignal): Promise<Replayed> {
  const progress = new Progress("Replaying", total);
  const sum: Replayed = { batch: null, replayed: 0, skipped: [], missing: [], upTo: "", next: null };
  try {
    for await (const step of stepsOf<Replayed>(bus, "kernel.dlq.replay", order)) {
      Object.assign(sum, { batch: step.batch, next: step.next, replayed: sum.replayed + step.replayed });
      sum.missing.push(...step.missing);
      for (const { reason, count } of step.skipped) {
        const known = sum.skipped.find((each) => each.reason === reason);
        if (known) known.count += count;
        else sum.skipped.push({ reason, count });
      }
      progress.add(countOf(step));
      if (signal.aborted) break;
    }
    return sum;
  } catch (error) {
    progress.end();
    remark(`The replay stopped after ${lettersText(sum.replayed)}. Nothing is lost; run it again to go on.`);
    throw error;
  } finally {
    progress.end();
  }
}

async function awaitOutcome(bus: Bus, batch: string, signal: AbortSignal): Promise<Outcome> {
  const progress = new Progress("Waiting", 0);
  try {
    for (let delay = 50; ; delay = Math.min(2 * delay, 500)) {
      const outcome: Outcome = await bus.call("kernel.dlq.outcome", { batch }, LONG);
      if (outcome.pending === 0 || signal.aborted) return outcome;
      if (delay === 400) {
        const { plugins }: KernelStatus = await bus.call("kernel.status");
        for (const id of outcome.waitingFor) {
          const state = plugins.find((plugin) => plugin.id === id)?.state ?? "missing";
          if (state === "started") continue;
          progress.end();
          remark(`Waiting for ${id}, whose state is ${state}. Ctrl-C ends the wait, and keeps its events.`);
        }
      }
      progress.total = outcome.replayed;
      progress.set(outcome.replayed - outcome.pending);
      await pause(delay, signal);
    }
  } finally {
    progress.end();
  }
}

function outcomeText({ succeeded, failedAgain, pending }: Outcome): string {
  const [good, bad, open] = [succeeded, failedAgain, pending].map((count) => count.toLocaleString("en"));
  return `${good} succeeded, ${bad} failed again${pending > 0 ? `, ${open} pending` : ""}.`;
}

function countOf({ replayed, skipped }: Replayed): number {
  return skipped.reduce((sum, { count }) => sum + count, replayed);
}

function rateOption(text: string): number {
  const rate = Number(/^(\d{1,9}(\.\d+)?)(\/s)?$/.exec(text)?.[1]);
  if (rate >= 0.1) return rate;
  throw new InvalidArgumentError("Give dead letters a second, 0.1 or more, such as 50.");
}
