import type { Command } from "commander";
import type { IssuedToken } from "../../control/tokens.js";
import { lifeOption, repeatedOption } from "../arguments.js";
import { print, printJson, remark } from "../output.js";
import { withKernel } from "../session.js";

interface Options {
  role: string[];
  workspace?: string[];
  expires?: string;
  name?: string;
  json?: boolean;
}

export function register(parent: Command): void {
  parent
    .command("create")
    .description("Print a new token; it cannot be shown again")
    .requiredOption(
      "--role <role>",
      "admin, viewer, or one under http.roles in kernel.yaml; repeatable",
      repeatedOption,
    )
    .option("--workspace <name>", "limit it to this workspace; repeatable (default: all)", repeatedOption)
    .option("--expires <duration>", "such as 12h, or never (default: 30d)", lifeOption)
    .option("--name <text>", "a note for the list")
    .option("--json", "print JSON")
    .action(async ({ role, workspace, expires, name, json }: Options, command: Command) => {
      const order = { roles: role, workspaces: workspace, expiresIn: expires, name };
      const issued: IssuedToken = await withKernel(command, (bus) => bus.call("kernel.token.create", order));
      if (json) return printJson(issued);
      print(issued.token);
      remark(
        `Its id is ${issued.id}, and it ${issued.expiresAt ? `expires at ${issued.expiresAt}` : "never expires"}.`,
      );
      const own = issued.roles.filter((each) => each !== "admin" && each !== "viewer");
      if (own.length > 0)
        remark(`The permissions of ${own.join(", ")} are those under http.roles in kernel.yaml, if any.`);
    });
}
