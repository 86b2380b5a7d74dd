import { resolve } from "node:path";
import type { Command } from "commander";

/** The project that a command works on. */
export function projectDir(command: Command): string {
  return resolve(command.optsWithGlobals<{ dir?: string }>().dir ?? process.env.KERNEL_DIR ?? ".");
}
