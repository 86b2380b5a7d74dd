import { type Command, Option } from "commander";
import type { CallOptions } from "../../../sdk/api/bus.js";
import { durationOption, jsonArgument } from "../arguments.js";
import { printJson } from "../output.js";
import { interruption, withKernel } from "../session.js";

type Options = Pick<CallOptions, "workspace" | "timeout" | "locale" | "provider"> & { all?: boolean };

export function register(parent: Command): void {
  parent
    .command("call")
    .description("Call a capability, and print its result as JSON")
    .argument("<key>", "such as crm.deal.close")
    .argument("[input]", "JSON, or - to read it from stdin", "{}")
    .option("--workspace <name>", "(default: default)")
    .option("--timeout <duration>", "(default: 30s)", durationOption)
    .option("--locale <tag>", "such as de-CH")
    .option("--provider <plugin>", "the plugin that must answer, when several serve the key")
    .addOption(new Option("--all", "call every provider, and print each one's result").conflicts("provider"))
    .option("--json", "print JSON, as it does anyway")
    .action(
      async (key: string, text: string, { workspace, timeout, locale, provider, all }: Options, command: Command) => {
        const input = await jsonArgument(text, "input");
        const options = { workspace, timeout, locale, provider, signal: interruption() };
        printJson(
          await withKernel(command, (bus) => (all ? bus.callAll(key, input, options) : bus.call(key, input, options))),
        );
      },
    );
}
