import { existsSync } from "node:fs";
import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { isInside } from "../../files/display-path.js";
import { quote } from "../../files/shape.js";
import { type PluginFiles, sizeGuard } from "./plugin-files.js";

/**
 * The files of a plugin's folder, but for the files and folders that `leaveOut` picks by relative path. A link
 * becomes a copy of its target. Rejects a link that leads outside, and a plugin that is over a limit.
 */
export async function readFolder(dir: string, leaveOut: (path: string) => boolean = () => false): Promise<PluginFiles> {
  const root = await realpath(dir);
  const files: PluginFiles = new Map();
  const guard = sizeGuard();

  const visit = async (prefix: string, ancestors: string[]): Promise<void> => {
    for (const name of await readdir(join(root, prefix))) {
      const path = prefix + name;
      if (leaveOut(path)) continue;
      if (/[\\\p{Cc}]/u.test(name)) throw new Error(`${quote(path)} has a name that archives cannot hold. Rename it.`);
      const real = existsSync(join(root, path)) ? await realpath(join(root, path)) : undefined;
      if (!real || !isInside(real, root) || ancestors.includes(real)) {
        const where = !real ? "nowhere" : isInside(real, root) ? "in a circle" : "outside the plugin's folder";
        throw new Error(`${quote(path)} is a link that leads ${where}. Remove it, or put a copy in its place.`);
      }
      const stats = await stat(real);
      guard(stats.isFile() ? stats.size : 0);
      if (stats.isDirectory()) await visit(`${path}/`, [...ancestors, real]);
      else if (stats.isFile()) files.set(path, { data: await readFile(real), executable: Boolean(stats.mode & 0o100) });
      else throw new Error(`${quote(path)} is neither a file nor a folder. Remove it.`);
    }
  };
  await visit("", [root]);
  return files;
}
