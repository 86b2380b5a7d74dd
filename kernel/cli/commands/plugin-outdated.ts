import type { Command } from "commander";
import type { Outdated } from "../../catalog/install/updates.js";
import { printJson, printTable, remark } from "../output.js";
import { LONG, withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("outdated")
    .description("List the installed plugins whose source has a higher version")
    .option("--json", "print JSON")
    .action(async (options: { json?: boolean }, command: Command) => {
      const items: Outdated[] = await withKernel(command, (bus) => bus.call("kernel.plugin.outdated", {}, LONG));
      if (items.some(({ error }) => error)) process.exitCode = 1;
      if (options.json) return printJson(items);
      if (items.length === 0) return remark("No installed plugin has a higher version at its source.");
      printTable(
        ["PLUGIN", "INSTALLED", "LATEST", "SOURCE"],
        items.map(({ id, version, latest, source }) => [id, version, latest ?? "?", source]),
      );
      for (const { id, error } of items) if (error) remark(`${id}: ${error}`);
    });
}
