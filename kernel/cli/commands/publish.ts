import type { Command } from "commander";
import type { PublishOptions } from "../../../sdk/api/bus.js";
import { countOption, durationOption, jsonArgument } from "../arguments.js";
import { print, printJson, remark, UsageError } from "../output.js";
import { withKernel } from "../session.js";

interface Options extends Pick<PublishOptions, "workspace" | "id" | "partitionKey" | "delay"> {
  file?: string;
  skip?: number;
  json?: boolean;
}

export function register(parent: Command): void {
  parent
    .command("publish")
    .description("Publish an event, or one for each record of a file, and wait until it is stored")
    .argument("<key>", "such as crm.deal.closed")
    .argument("[payload]", "JSON, or - to read it from stdin (default: {})")
    .option("--file <file>", "payloads as JSON Lines or a JSON array, or - for stdin; a bad record stops them all")
    .option("--skip <count>", "leave out the file's first records, to go on after a stop", countOption)
    .option("--workspace <name>", "(default: default)")
    .option("--id <text>", "an event with the same id is stored once; a file's get TEXT-1, TEXT-2 and so on")
    .option("--partition-key <text>", "ordered subscriptions handle events with one key in order")
    .option("--delay <duration>", "deliver it after this time", durationOption)
    .option("--json", "print JSON")
    .action(async (key: string, text: string | undefined, given: Options, command: Command) => {
      const { json, file, skip, ...options } = given;
      if (file !== undefined) {
        if (text !== undefined) throw new UsageError("Give a payload or --file, and not both.");
        const { publishFile } = await import("../event-files/publish-file.js");
        const result = await withKernel(command, (bus) => publishFile(bus, { key, file, skip: skip ?? 0, options }));
        if (json) return printJson(result);
        print(`Published ${result.published.toLocaleString("en")} event${result.published === 1 ? "" : "s"}.`);
        if (result.duplicates > 0) remark(`${result.duplicates.toLocaleString("en")} had been stored before.`);
        return;
      }
      if (skip !== undefined) throw new UsageError("--skip counts the records of a file. Add --file.");
      const payload = await jsonArgument(text ?? "{}", "payload");
      const published = await withKernel(command, (bus) => bus.publish(key, payload, options));
      if (json) printJson(published);
      else print(published.id);
      if (published.duplicate && !json) remark("An event with this id was already stored.");
    });
}
