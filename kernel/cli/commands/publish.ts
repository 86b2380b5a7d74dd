import type { Command } from "commander";
import type { PublishOptions } from "../../../sdk/api/bus.js";
import { durationOption, jsonArgument } from "../arguments.js";
import { print, printJson, remark } from "../output.js";
import { withKernel } from "../session.js";

type Options = Pick<PublishOptions, "workspace" | "id" | "partitionKey" | "delay"> & { json?: boolean };

export function register(parent: Command): void {
  parent
    .command("publish")
    .description("Publish an event, and print its id once it is stored")
    .argument("<key>", "such as crm.deal.closed")
    .argument("[payload]", "JSON, or - to read it from stdin (default: {})")
    .option("--workspace <name>", "(default: default)")
    .option("--id <text>", "an event with the same id is stored once")
    .option("--partition-key <text>", "ordered subscriptions handle events with one key in order")
    .option("--delay <duration>", "deliver it after this time", durationOption)
    .option("--json", "print JSON")
    .action(async (key: string, text: string | undefined, { json, ...options }: Options, command: Command) => {
      const payload = await jsonArgument(text ?? "{}", "payload");
      const published = await withKernel(command, (bus) => bus.publish(key, payload, options));
      if (json) printJson(published);
      else print(published.id);
      if (published.duplicate && !json) remark("An event with this id was already stored.");
    });
}
