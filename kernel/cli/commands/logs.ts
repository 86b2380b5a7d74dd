import { type Command, Option } from "commander";
import type { LogRecord } from "../../../proto/control.js";
import { hasCode } from "../../../proto/errors.js";
import { pause } from "../../../sdk/link/waiting.js";
import { LOG_LEVELS } from "../../../sdk/runtime/logger.js";
import { formatRecord } from "../../logs/format.js";
import { countOption } from "../arguments.js";
import { print } from "../output.js";
import { interruption, withKernel } from "../session.js";

interface Options {
  follow?: boolean;
  lines: number;
  level?: string;
  json?: boolean;
}

export function register(parent: Command): void {
  parent
    .command("logs")
    .description("Show the latest log records of the kernel and its plugins")
    .argument("[plugin]", "only this plugin's")
    .option("-f, --follow", "go on showing new records")
    .option("-n, --lines <count>", "how many to start with", countOption, 200)
    .addOption(new Option("--level <level>", "the lowest level to show").choices(Object.keys(LOG_LEVELS)))
    .option("--json", "print one JSON object a line")
    .action((plugin: string | undefined, { follow, lines, level, json }: Options, command: Command) =>
      withKernel(command, async (bus) => {
        const show = (records: LogRecord[]): void => {
          for (const record of records) {
            if (json) print(JSON.stringify(record));
            else process.stdout.write(`${formatRecord(record)}\n`);
          }
        };
        const first: LogRecord[] = await bus.call("kernel.logs", { plugin, level, limit: Math.max(1, lines) });
        if (lines > 0) show(first);
        if (!follow) return;
        const signal = interruption();
        for (let after = first.at(-1)?.seq ?? 0; !signal.aborted; ) {
          try {
            const records: LogRecord[] = await bus.call(
              "kernel.logs",
              { plugin, level, after, limit: 1000, wait: 20_000 },
              { signal },
            );
            show(records);
            after = records.at(-1)?.seq ?? after;
            if (records.length === 0) await pause(200, signal);
          } catch (error) {
            // It follows the log across a restart of the kernel.
            if (!["UNAVAILABLE", "DEADLINE_EXCEEDED", "CANCELLED"].some((code) => hasCode(error, code))) throw error;
          }
        }
      }),
    );
}
