import type { Command } from "commander";
import type { Change } from "../../catalog/install/install.js";
import { printJson } from "../output.js";
import { failIfCrashed, printOutcome } from "../plugin-change.js";
import { LONG, withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("rollback")
    .description("Return to a plugin's previous version with no failed call")
    .argument("<id>", "the plugin's id")
    .option("--json", "print JSON")
    .action(async (id: string, options: { json?: boolean }, command: Command) => {
      const change: Change = await withKernel(command, (bus) => bus.call("kernel.plugin.rollback", { id }, LONG));
      failIfCrashed(change);
      if (options.json) printJson(change);
      else printOutcome(change);
    });
}
