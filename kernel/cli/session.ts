import type { Command } from "commander";
import { type Connection, connect } from "../connect.js";
import { projectDir } from "./project-dir.js";

/** The deadline for controls that wait for processes or move a backlog. */
export const LONG = { timeout: 3_600_000 };

/** Runs the action with a connection to the project's kernel, and closes it. */
export async function withKernel<Result>(
  command: Command,
  action: (bus: Connection) => Promise<Result>,
): Promise<Result> {
  const bus = await connect({ dir: projectDir(command) });
  try {
    return await action(bus);
  } finally {
    await bus.close();
  }
}

/** Aborts on Ctrl-C, on SIGTERM, and when the reader of stdout has gone. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => controller.abort());
  process.stdout.once("error", () => controller.abort());
  return controller.signal;
}
