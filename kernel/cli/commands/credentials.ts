import type { Command } from "commander";
import type { ClientGrant, IssuedCredentials } from "../../control/credentials.js";
import { repeatedOption } from "../arguments.js";
import { print, printJson, printTable, remark } from "../output.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  const group = parent.command("credentials").description("Let outside NATS clients publish plain JSON events");
  group
    .command("create <name>")
    .description("Print new credentials; the password cannot be shown again")
    .requiredOption("--publish <pattern>", "an event key or pattern that it may publish; repeatable", repeatedOption)
    .option("--workspace <name>", "limit it to this workspace; repeatable (default: all)", repeatedOption)
    .option("--json", "print JSON")
    .action(
      async (name: string, options: { publish: string[]; workspace?: string[]; json?: boolean }, command: Command) => {
        const grant: ClientGrant = { name, publishes: options.publish, workspaces: options.workspace };
        const issued: IssuedCredentials = await withKernel(command, (bus) =>
          bus.call("kernel.credentials.create", grant),
        );
        if (options.json) return printJson(issued);
        for (const field of ["url", "user", "password", "subject"] as const)
          print(`${field.padEnd(10)}${issued[field]}`);
        remark("Send each payload as a request to the subject. The answer says that it is stored.");
      },
    );
  group
    .command("list")
    .description("List the clients that have credentials")
    .option("--json", "print JSON")
    .action(async (options: { json?: boolean }, command: Command) => {
      const grants: ClientGrant[] = await withKernel(command, (bus) => bus.call("kernel.credentials.list"));
      if (options.json) return printJson(grants);
      if (grants.length === 0) return remark('No client has credentials. "kernel credentials create" makes some.');
      printTable(
        ["NAME", "WORKSPACES", "PUBLISHES"],
        grants.map(({ name, workspaces, publishes }) => [name, workspaces?.join(" ") ?? "all", publishes.join(" ")]),
      );
    });
  group
    .command("revoke <name>")
    .description("End a client's credentials and its connections")
    .action(async (name: string, _options: object, command: Command) => {
      await withKernel(command, (bus) => bus.call("kernel.credentials.revoke", { name }));
      remark(`The credentials of ${name} have ended.`);
    });
}
