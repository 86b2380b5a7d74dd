import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { messageOf } from "../../proto/errors.js";
import { displayPath, isInside } from "../files/display-path.js";
import { projectPaths } from "../project/paths.js";
import type { Settings } from "../project/settings.js";
import type { CatalogEntry } from "./entry.js";
import { disabledBy, type PluginList, readPluginList } from "./plugin-lists.js";
import { brokenEntry, hasManifest, idFromName, MANIFEST_NAMES, readPlugin } from "./read-plugin.js";

export { readPlugin };

/** A place in a plugins folder that holds a plugin, or may hold some but cannot be listed. */
export type Place = { path: string; kind: "folder" | "archive" } | { path: string; kind: "unreadable"; cause: string };

/**
 * Finds every plugin of a project: those in its plugins folders, the installed ones, and then `extra`, which is taken
 * as it is. A faulty plugin becomes an entry with problems. Rejects only for a plugins folder that does not exist, or
 * a list that cannot be read. `installed` stands in for the install store, to see what a change would give.
 */
export async function discover(
  settings: Settings,
  extra: CatalogEntry[] = [],
  installed?: CatalogEntry[],
): Promise<CatalogEntry[]> {
  const onDisk = extra.filter(({ dir, origin }) => origin !== "in-process" && existsSync(dir));
  const seen = new Set(onDisk.map(({ dir }) => realpathSync(dir)));
  const lists = settings.plugins.map((root) => readPluginList(root, settings.dir));
  const found: { entry: CatalogEntry; list: PluginList | undefined }[] = [];
  for (const [index, root] of settings.plugins.entries()) {
    if (!existsSync(root) && root !== join(settings.dir, "plugins")) {
      throw new Error(
        `The plugins folder ${displayPath(root, settings.dir)} does not exist. Create it, or correct the path.`,
      );
    }
    for (const place of findPlaces(root, seen))
      found.push({ entry: await readPlace(place, settings), list: lists[index] });
  }

  // An installed version takes the place of the plugin that it replaces, under that folder's list.
  const replacements = (installed ?? (await readInstalled(settings.dir))).map((entry) => {
    const replaced = found.find((each) => each.entry.id === entry.id);
    return { entry, list: replaced ? replaced.list : lists[0] };
  });
  const kept = found.filter(({ entry }) => !replacements.some((each) => each.entry.id === entry.id));

  const entries: CatalogEntry[] = [];
  for (const { entry, list } of [...kept, ...replacements]) {
    const checked =
      settings.trustedKeys.length > 0
        ? await (await import("./trust.js")).checkTrust(entry, settings.trustedKeys)
        : entry;
    const disabled = disabledBy(list, entry.id);
    entries.push(disabled ? { ...checked, disabled } : checked);
  }
  return [...entries, ...extra];
}

/** The plugins at or below a path. `seen` holds real paths, so that links yield nothing twice and cannot loop. */
export function* findPlaces(path: string, seen: Set<string> = new Set()): Generator<Place> {
  if (!existsSync(path) || seen.has(realpathSync(path))) return;
  const real = realpathSync(path);
  seen.add(real);
  if (!statSync(path).isDirectory()) {
    if (/\.(zip|tgz|tar\.gz)$/i.test(path)) yield { path, kind: "archive" };
    else if (MANIFEST_NAMES.includes(basename(path))) yield* findPlaces(dirname(path), seen);
    return;
  }
  if (hasManifest(path)) return yield { path, kind: "folder" };
  let names: string[];
  try {
    names = readdirSync(path).sort();
  } catch (error) {
    return yield { path, kind: "unreadable", cause: messageOf(error) };
  }
  for (const name of names.filter((each) => each !== "node_modules" && !each.startsWith("."))) {
    const child = join(path, name);
    const leadsUp = existsSync(child) && isInside(real, realpathSync(child));
    if (!leadsUp) yield* findPlaces(child, seen);
  }
}

/** The current release of each installed plugin. */
async function readInstalled(projectDir: string): Promise<CatalogEntry[]> {
  const root = projectPaths(projectDir).installed;
  if (!existsSync(root)) return [];
  const store = new (await import("./install/store.js")).InstallStore(projectDir);
  return store.list().flatMap((id) => {
    try {
      const { current } = store.get(id);
      return current ? store.entry(current) : [];
    } catch (error) {
      const dir = join(root, id);
      return brokenEntry({ id, dir, file: displayPath(dir, projectDir), origin: "installed" }, messageOf(error));
    }
  });
}

async function readPlace(place: Place, settings: Settings): Promise<CatalogEntry> {
  const { path } = place;
  if (place.kind === "unreadable") {
    const file = displayPath(path, settings.dir);
    const problem = `${file} cannot be listed: ${place.cause}. Let the kernel's user read it, or move it away.`;
    return brokenEntry({ id: idFromName(basename(path)), dir: path, file, origin: "folder" }, problem);
  }
  if (place.kind === "folder") return readPlugin(path, settings.dir, "folder");
  return (await import("./dropped-archives.js")).readDroppedArchive(path, settings);
}
