import type { Command } from "commander";
import { print, printJson } from "../output.js";
import { LONG, withKernel } from "../session.js";

const ACTIONS = {
  start: "Start a plugin that is stopped, failed or newly added, and the plugins that it needs",
  stop: "Stop a plugin, and first those that need it; its events wait for it",
  restart: "Read a plugin again, and roll it over to new processes with no failed call",
  enable: "Enable a plugin for good, and start it",
  disable: "Disable a plugin for good; its backlog becomes dead letters",
};

export function register(parent: Command): void {
  const group = parent.command("plugin").description("Start, stop, install and upgrade plugins");
  for (const [action, description] of Object.entries(ACTIONS)) {
    group
      .command(action)
      .description(description)
      .argument("<id>", "the plugin's id")
      .option("--json", "print JSON")
      .action(async (id: string, options: { json?: boolean }, command: Command) => {
        const result: { state: string; reason: string | null } = await withKernel(command, (bus) =>
          bus.call(`kernel.plugin.${action}`, { id }, LONG),
        );
        if (options.json) printJson(result);
        else print(`${id}: ${result.state}${action === "enable" && result.reason ? `. ${result.reason}` : ""}`);
      });
  }
}
