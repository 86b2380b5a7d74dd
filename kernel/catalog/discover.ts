import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { displayPath } from "../files/display-path.js";
import type { Settings } from "../project/settings.js";
import type { CatalogEntry } from "./entry.js";
import { disabledBy, readPluginList } from "./plugin-lists.js";
import { hasManifest, MANIFEST_NAMES, readPlugin } from "./read-plugin.js";

export { readPlugin };

/** Finds every plugin of a project. */
export async function discover(settings: Settings, extra: CatalogEntry[] = []): Promise<CatalogEntry[]> {
  const seen = new Set(
    extra.filter(({ dir, origin }) => origin !== "in-process" && existsSync(dir)).map(({ dir }) => realpathSync(dir)),
  );
  const entries: CatalogEntry[] = [];
  for (const root of settings.plugins) {
    if (!existsSync(root)) {
      if (root === join(settings.dir, "plugins")) continue;
      throw new Error(
        `The plugins folder ${displayPath(root, settings.dir)} does not exist. Create it, or correct the path.`,
      );
    }
    const list = readPluginList(root, settings.dir);
    for (const path of walk(MANIFEST_NAMES.includes(basename(root)) ? dirname(root) : root, seen)) {
      const entry = readPlugin(path, settings.dir, "folder");
      const disabled = disabledBy(list, entry.id);
      entries.push(disabled ? { ...entry, disabled } : entry);
    }
  }
  return [...entries, ...extra];
}

function* walk(path: string, seen: Set<string>): Generator<string> {
  if (!existsSync(path) || !statSync(path).isDirectory() || seen.has(realpathSync(path))) return;
  seen.add(realpathSync(path));
  if (hasManifest(path)) return yield path;
  for (const name of readdirSync(path).sort()) {
    if (name !== "node_modules" && !name.startsWith(".")) yield* walk(join(path, name), seen);
  }
}
