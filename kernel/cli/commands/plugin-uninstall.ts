import type { Command } from "commander";
import type { Uninstalled } from "../../catalog/install/uninstall.js";
import { print, printJson, remark } from "../output.js";
import { LONG, withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("uninstall")
    .description("Remove a plugin; its backlog becomes dead letters, and its data stays")
    .argument("<id>", "the plugin's id")
    .option("--purge", "also delete its store, stored settings and data folder")
    .option("--json", "print JSON")
    .action(async (id: string, { purge, json }: { purge?: boolean; json?: boolean }, command: Command) => {
      const result: Uninstalled = await withKernel(command, (bus) =>
        bus.call("kernel.plugin.uninstall", { id, purge }, LONG),
      );
      if (json) return printJson(result);
      print(`${id}: uninstalled. ${purge ? "Its data is deleted." : "Its data stays; --purge deletes it."}`);
      if (result.remains) remark(`${result.remains} is left in place, and disabled. Delete it when you like.`);
      if (result.blocked.length > 0) remark(`Blocked without it: ${result.blocked.join(", ")}.`);
    });
}
