import { once } from "node:events";
import type { Command } from "commander";
import type { BusEvent } from "../../../sdk/api/bus.js";
import { paint, print, printable, remark } from "../output.js";
import { interruption, withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("tail")
    .description("Show events as they are published, until Ctrl-C")
    .argument("[pattern]", "a key in which * is one part and > the rest; quote it for the shell", ">")
    .option("--workspace <name>", "only this workspace (default: all)")
    .option("--json", "print one JSON object a line")
    .action((pattern: string, { workspace, json }: { workspace?: string; json?: boolean }, command: Command) =>
      withKernel(command, async (bus) => {
        const signal = interruption();
        await bus.tail(pattern, (event) => (json ? print(JSON.stringify(event)) : printEvent(event)), {
          workspace,
          signal,
        });
        remark(`Listening for ${pattern}`);
        if (!signal.aborted) await once(signal, "abort");
      }),
    );
}

function printEvent({ occurredAt, key, source, workspace, payload }: BusEvent): void {
  const origin = `${new Date(occurredAt).toTimeString().slice(0, 8)} ${workspace} ${source}`;
  process.stdout.write(
    `${paint("dim", printable(origin))} ${paint("cyan", printable(key))} ${printable(JSON.stringify(payload))}\n`,
  );
}
