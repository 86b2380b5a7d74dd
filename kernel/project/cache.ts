import { existsSync, readdirSync, rmSync } from "node:fs";
import { join, sep } from "node:path";
import { archiveCache } from "../catalog/dropped-archives.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { filesOfLatest } from "../supervisor/compile.js";
import { projectPaths } from "./paths.js";

/** Deletes the compiled code and unpacked archives that none of these plugins uses. No plugin may be running. */
export function pruneCache(projectDir: string, entries: readonly CatalogEntry[]): void {
  const code = join(projectPaths(projectDir).cache, "code");
  const used = entries.flatMap(({ dir, manifest }) => [
    dir,
    ...(manifest?.main ? filesOfLatest(join(dir, manifest.main), code) : []),
  ]);
  for (const folder of [code, archiveCache(projectDir)].filter((each) => existsSync(each))) {
    for (const path of readdirSync(folder).map((name) => join(folder, name))) {
      if (!used.some((each) => each === path || each.startsWith(path + sep)))
        rmSync(path, { recursive: true, force: true });
    }
  }
}
