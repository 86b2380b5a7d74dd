import type { Command } from "commander";
import type { TokenRecord } from "../../control/tokens.js";
import { printJson, printTable, remark } from "../output.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("list")
    .description("List the tokens that have not expired")
    .option("--json", "print JSON")
    .action(async (options: { json?: boolean }, command: Command) => {
      const records: TokenRecord[] = await withKernel(command, (bus) => bus.call("kernel.token.list"));
      if (options.json) printJson(records);
      else if (records.length === 0) remark('There are no tokens. "kernel token create --role admin" makes one.');
      else printTable(["ID", "ROLES", "WORKSPACES", "EXPIRES", "NAME"], records.map(rowOf));
    });
}

function rowOf({ id, roles, plugin, once, workspaces, expiresAt, name = "-" }: TokenRecord): string[] {
  const rights = plugin ? `(plugin ${plugin})` : `${roles.join(", ")}${once ? " (one-time)" : ""}`;
  return [id, rights, workspaces?.join(", ") ?? "(all)", expiresAt ?? "never", name];
}
