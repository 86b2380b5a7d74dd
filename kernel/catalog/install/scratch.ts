import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { projectPaths } from "../../project/paths.js";

/** Holds all unfinished work. It is on the same disk as the installed plugins, so that a rename can finish the work. */
export function scratchRoot(projectDir: string): string {
  return join(projectPaths(projectDir).cache, "installing");
}

/** Runs the work with an empty folder, and then removes whatever is left of it. */
export async function withScratch<Result>(
  projectDir: string,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  await makeDataFolder(projectDir, scratchRoot(projectDir));
  const folder = await mkdtemp(join(scratchRoot(projectDir), "work-"));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Makes a folder below `.kernel/`, which may itself be new and must be private. */
export async function makeDataFolder(projectDir: string, folder: string): Promise<void> {
  await mkdir(projectPaths(projectDir).data, { recursive: true, mode: 0o700 });
  await mkdir(folder, { recursive: true });
}
