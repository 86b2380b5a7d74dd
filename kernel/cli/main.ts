#!/usr/bin/env node
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, CommanderError } from "commander";
import { CapabilityError, hasCode, messageOf } from "../../proto/errors.js";
import { PACKAGE_ROOT } from "../project/paths.js";
import { printable, UsageError } from "./output.js";

/** Each file in `commands/` is one command; `dlq-list.js` adds `list` below `dlq`. */
interface CommandModule {
  register(parent: Command): void;
}

process.stdout.on("error", (error: Error) => {
  if (!hasCode(error, "EPIPE")) throw error;
});

try {
  const program = await buildProgram(process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

async function buildProgram(words: string[]): Promise<Command> {
  const { version } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")) as { version: string };
  const program = new Command("kernel")
    .description("Run plugins as supervised processes, and route their calls and events.")
    .version(version)
    .option("--dir <folder>", "the project's folder (default: KERNEL_DIR, or the working folder)")
    .configureHelp({ showGlobalOptions: true, sortSubcommands: true })
    .showHelpAfterError("Add --help to see how the command is used.")
    .exitOverride();

  const folder = new URL("./commands/", import.meta.url);
  const names = readdirSync(folder)
    .filter((file) => file.endsWith(".js"))
    .map((file) => file.slice(0, -".js".length))
    .sort();
  // Loading only the command that was asked for keeps the start quick.
  const wanted = names.filter((name) => name.split("-")[0] === words[0]);
  for (const name of wanted.length > 0 ? wanted : names) {
    const group = name.includes("-") ? program.commands.find((each) => name.startsWith(`${each.name()}-`)) : program;
    const command = (await import(new URL(`${name}.js`, folder).href)) as CommandModule;
    command.register(group ?? program);
  }
  return program;
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const code = error instanceof CapabilityError ? `${error.code}: ` : "";
  process.stderr.write(`${printable(`error: ${code}${messageOf(error)}`, { lines: true })}\n`);
  return error instanceof UsageError ? 2 : 1;
}
