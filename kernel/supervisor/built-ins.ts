import { existsSync } from "node:fs";
import { join } from "node:path";
import { readPlugin } from "../catalog/discover.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { PACKAGE_ROOT } from "../project/paths.js";
import type { Settings } from "../project/settings.js";

export const GATEWAY = "gateway";
export const CONSOLE = "console";

/** When each plugin that ships with Busbar runs. */
const WANTED: Record<string, (settings: Settings, others: CatalogEntry[]) => boolean> = {
  [GATEWAY]: (settings) => settings.http !== false,
  [CONSOLE]: (settings) => settings.http !== false,
  resources: (_, others) => others.some(({ manifest }) => Object.keys(manifest?.resources ?? {}).length > 0),
};

export function isBuiltInFolder(dir: string): boolean {
  return Object.keys(WANTED).some((id) => dir === join(PACKAGE_ROOT, "plugins", id));
}

/** The shipped plugins that these others call for, and that none of them replaces by taking its id. */
export function builtInsFor(settings: Settings, others: CatalogEntry[]): CatalogEntry[] {
  return Object.entries(WANTED).flatMap(([id, isWanted]) => {
    const dir = join(PACKAGE_ROOT, "plugins", id);
    const isAdded =
      isWanted(settings, others) && !others.some((entry) => entry.id === id) && existsSync(join(dir, "plugin.yaml"));
    return isAdded ? [readPlugin(dir, settings.dir, "built-in")] : [];
  });
}
