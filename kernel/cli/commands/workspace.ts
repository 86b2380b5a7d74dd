import type { Command } from "commander";
import type { WorkspaceSummary } from "../../control/workspaces.js";
import { print, printJson, printTable } from "../output.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  const group = parent.command("workspace").description("Enable and disable plugins for single workspaces");
  group
    .command("list")
    .description("List the workspaces that have switches or settings of their own")
    .option("--json", "print JSON")
    .action(async (options: { json?: boolean }, command: Command) => {
      const summaries: WorkspaceSummary[] = await withKernel(command, (bus) => bus.call("kernel.workspace.list"));
      const rows = summaries.map(({ workspace, disabled, configured }) => [
        workspace,
        disabled.join(", ") || "-",
        configured.join(", ") || "-",
      ]);
      if (options.json) printJson(summaries);
      else printTable(["WORKSPACE", "DISABLED", "OWN SETTINGS"], rows);
    });

  for (const [action, description] of Object.entries({
    enable: "Enable a plugin in a workspace",
    disable: "Disable a plugin in a workspace",
  })) {
    group
      .command(action)
      .description(description)
      .argument("<workspace>", "its name, or '*' for all that have no switch of their own")
      .argument("<id>", "the plugin's id")
      .option("--json", "print JSON")
      .action(async (workspace: string, id: string, options: { json?: boolean }, command: Command) => {
        const summary: unknown = await withKernel(command, (bus) =>
          bus.call(`kernel.workspace.${action}`, { workspace, id }),
        );
        if (options.json) printJson(summary);
        else print(`${id}: ${action}d in ${workspace}`);
      });
  }
}
