import type { Command } from "commander";
import { stringify } from "yaml";
import { CapabilityError } from "../../../proto/errors.js";
import { valueAt } from "../../configuration/values.js";
import { readStdin } from "../arguments.js";
import { print, printJson, remark } from "../output.js";
import { withKernel } from "../session.js";

interface Options {
  workspace?: string;
  json?: boolean;
}

export function register(parent: Command): void {
  const group = parent.command("config").description("Read and change plugins' settings, with no restart");
  const subcommand = (name: string, description: string): Command =>
    group
      .command(name)
      .description(description)
      .argument("<id>", "the plugin's id")
      .option("--workspace <name>", "that workspace's settings (default: those that all workspaces share)")
      .option("--json", "print JSON");
  const change = async (command: Command, input: object, done: string): Promise<void> => {
    const { workspace, json } = command.opts<Options>();
    const config: unknown = await withKernel(command, (bus) => bus.call("kernel.config.set", { ...input, workspace }));
    if (json) printJson(config);
    else remark(done);
  };

  subcommand("get", "Print a plugin's settings as they apply, with secrets masked")
    .argument("[key]", "only this setting, such as smtp.host")
    .action(async (id: string, key: string | undefined, { workspace, json }: Options, command: Command) => {
      const config: unknown = await withKernel(command, (bus) => bus.call("kernel.config.get", { id, workspace }));
      const value = valueAt(config, key?.split(".") ?? []);
      if (value === undefined)
        throw new CapabilityError(
          "NOT_FOUND",
          `${id} has no value for ${key}. "kernel config get ${id}" shows all that it has.`,
        );
      if (json) printJson(value);
      else print(typeof value === "string" ? value : stringify(value).trimEnd());
    });

  subcommand("set", "Store one setting")
    .argument("<key>", "such as smtp.host")
    .argument(
      "<value>",
      "text or JSON, as the schema wants; - reads it from stdin, which keeps a secret out of the shell's history",
    )
    .action(async (id: string, key: string, value: string, _options: Options, command: Command) => {
      const text = value === "-" ? (await readStdin()).replace(/\n$/, "") : value;
      await change(command, { id, texts: { [key]: text } }, `${id}: ${key} is set.`);
    });

  subcommand("unset", "Remove a stored setting, so that the layers below it apply")
    .argument("<key>", "such as smtp.host")
    .action((id: string, key: string, _options: Options, command: Command) =>
      change(command, { id, unset: [key] }, `${id}: ${key} is no longer stored.`),
    );
}
