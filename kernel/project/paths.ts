import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder of the busbar package, whether this file runs from `dist/` or from the source. */
export const PACKAGE_ROOT: string = findPackageRoot(dirname(fileURLToPath(import.meta.url)));

/** Where a project keeps its data. */
export interface ProjectPaths {
  /** `.kernel/`, mode 0700. */
  data: string;
  /** JetStream's files. */
  broker: string;
  /** What exists only while a kernel runs: the lock, the connection file, the broker's configuration. */
  run: string;
  /** What can be rebuilt, and so is in no backup. */
  cache: string;
  /** Installed plugins. */
  installed: string;
  /** One data folder for each plugin. */
  pluginData: string;
}

export function projectPaths(dir: string): ProjectPaths {
  const data = join(dir, ".kernel");
  return {
    data,
    broker: join(data, "broker"),
    run: join(data, "run"),
    cache: join(data, "cache"),
    installed: join(data, "installed"),
    pluginData: join(data, "data"),
  };
}

function findPackageRoot(folder: string): string {
  return existsSync(join(folder, "package.json")) ? folder : findPackageRoot(dirname(folder));
}
