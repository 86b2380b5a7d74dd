import type { Command } from "commander";
import { repeatedOption } from "../arguments.js";
import { print, printJson, remark } from "../output.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("console")
    .description("Print a one-time link that signs in to the web console")
    .option("--role <role>", "admin, viewer, or one from kernel.yaml; repeatable (default: admin)", repeatedOption)
    .option("--json", "print JSON")
    .action(async ({ role = ["admin"], json }: { role?: string[]; json?: boolean }, command: Command) => {
      const { makeSignInLink } = await import("../sign-in-link.js");
      const link = await withKernel(command, (bus) => makeSignInLink(bus, role));
      if (json) return printJson(link);
      print(link.url);
      remark(`It signs in as ${role.join(", ")}, once, within 10 minutes.`);
    });
}
