import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { messageOf } from "../../proto/errors.js";
import { displayPath } from "../files/display-path.js";
import { projectPaths } from "../project/paths.js";
import type { Settings } from "../project/settings.js";
import { sha256 } from "./archive/plugin-files.js";
import { loadArchive, readArchive } from "./archive/read-archive.js";
import type { CatalogEntry } from "./entry.js";
import { pluginDirIn, unpack } from "./install/unpacked.js";
import { brokenEntry, idFromName, readPlugin } from "./read-plugin.js";
import { assertTrusted } from "./signature.js";

/** Where the archives that lie in plugins folders are unpacked, each under its hash. */
export function archiveCache(projectDir: string): string {
  return join(projectPaths(projectDir).cache, "archives");
}

/** Reads the plugin in an archive, and unpacks it unless the cache has it. Never rejects. */
export async function readDroppedArchive(path: string, settings: Settings): Promise<CatalogEntry> {
  const shownAs = displayPath(path, settings.dir);
  const read = (dir: string): CatalogEntry => readPlugin(dir, settings.dir, "archive", shownAs);
  let id = idFromName(basename(path));
  try {
    const bytes = await loadArchive(path);
    const home = join(archiveCache(settings.dir), sha256(bytes).slice(0, 16));
    if (!existsSync(home)) {
      const files = await readArchive(bytes);
      await unpack(files, settings.dir, (dir) => {
        id = read(dir).id;
        assertTrusted(files, settings.trustedKeys);
        return home;
      });
    }
    return read(pluginDirIn(home));
  } catch (error) {
    return brokenEntry(
      { id, dir: path, file: shownAs, origin: "archive" },
      `${shownAs} is refused. ${messageOf(error)}`,
    );
  }
}
