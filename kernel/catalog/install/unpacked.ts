import { existsSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type PluginFiles, writePluginFiles } from "../archive/plugin-files.js";
import { readFolder } from "../archive/read-folder.js";
import { installDependencies, isThin } from "./npm.js";
import { makeDataFolder, withScratch } from "./scratch.js";

// An unpacked plugin has a home: a folder that holds the plugin's own folder and, beside it, where no archive can
// put one, a mark if its node_modules came from npm. A home appears by one rename, so one that exists is whole.
const THIN_MARK = "thin";

export function pluginDirIn(home: string): string {
  return join(home, "plugin");
}

/**
 * Writes a plugin and fetches its npm dependencies. `chooseHome` sees the written folder before npm runs, and may
 * throw to refuse it. A home that already exists is kept. Leaves nothing behind when it fails.
 */
export function unpack(files: PluginFiles, projectDir: string, chooseHome: (dir: string) => string): Promise<string> {
  return withScratch(projectDir, async (scratch) => {
    const draft = join(scratch, "home");
    await mkdir(draft);
    await writePluginFiles(files, pluginDirIn(draft));
    const home = chooseHome(pluginDirIn(draft));
    if (existsSync(home)) return home;
    if (isThin(files)) {
      await installDependencies(files, pluginDirIn(draft), projectDir);
      await writeFile(join(draft, THIN_MARK), "", { flush: true });
    }
    await makeDataFolder(projectDir, dirname(home));
    await rename(draft, home).catch((error: unknown) => {
      // Another process, such as `kernel check`, may have unpacked the same files meanwhile.
      if (!existsSync(home)) throw error;
    });
    return home;
  });
}

/** The files that were unpacked into a home, as they are now, without what npm added. */
export function readUnpacked(home: string): Promise<PluginFiles> {
  const thin = existsSync(join(home, THIN_MARK));
  return readFolder(pluginDirIn(home), (path) => thin && path === "node_modules");
}
