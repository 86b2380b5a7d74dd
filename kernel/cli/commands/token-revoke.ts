import type { Command } from "commander";
import type { TokenRecord } from "../../control/tokens.js";
import { print, printJson } from "../output.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("revoke")
    .description("Revoke a token at once, and end its event streams")
    .argument("<id>", 'the id that "kernel token list" shows')
    .option("--json", "print JSON")
    .action(async (id: string, options: { json?: boolean }, command: Command) => {
      const record: TokenRecord = await withKernel(command, (bus) => bus.call("kernel.token.revoke", { id }));
      if (options.json) printJson(record);
      else print(`${record.id}: revoked`);
    });
}
