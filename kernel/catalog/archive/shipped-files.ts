import { existsSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { namesIn, type PackageFile, parsePackageFile } from "./package-file.js";
import type { PluginFiles } from "./plugin-files.js";
import { isCommandLink } from "./read-archive.js";
import { readFolder } from "./read-folder.js";

/** Hidden files, where secrets and version control live; tests; signing keys; and archives that `pack` made before. */
const PRIVATE =
  /(^|\/)\.(?!well-known(\/|$))|\.(test|spec)\.[cm]?[jt]sx?$|\.key$|^[^/]+\.pub$|^[^/]+-\d+\.\d+\.\d+[^/]*\.(tgz|zip)$/;

/**
 * The files of an author's folder that belong in the plugin. `node_modules` goes along, less the packages that only
 * development needs, unless `thin` is set or it lacks a dependency: npm then installs them with the plugin.
 */
export function shippedFiles(dir: string, options: { thin?: boolean; leaveOut?: string[] } = {}): Promise<PluginFiles> {
  const { dependencies = {}, optionalDependencies = {}, devDependencies = {} } = readPackage(dir, ".");
  const needed = reach(dir, { dependencies, optionalDependencies });
  const unneeded = reach(dir, { dependencies: devDependencies }).folders;
  const thin = options.thin || !needed.complete;
  return readFolder(dir, (path) => {
    if (options.leaveOut?.includes(path)) return true;
    if (path.split("/")[0] !== "node_modules") return PRIVATE.test(path) || isCommandLink(path);
    return thin || /(^|\/)node_modules\/(\.|busbar$)/.test(path) || (unneeded.has(path) && !needed.folders.has(path));
  });
}

/** The folders of the packages that Node would load for these dependencies, and whether all required ones are there. */
function reach(dir: string, root: PackageFile): { folders: Set<string>; complete: boolean } {
  const packages = new Map([[".", root]]);
  let complete = true;
  for (const [folder, file] of packages) {
    const names = [
      ...namesIn(file.dependencies),
      ...namesIn(file.optionalDependencies),
      ...namesIn(file.peerDependencies),
    ];
    for (const name of names) {
      const found = locate(dir, folder, name);
      if (found && !packages.has(found)) packages.set(found, readPackage(dir, found));
      if (!found && file.dependencies?.[name] !== undefined && file.optionalDependencies?.[name] === undefined)
        complete = false;
    }
  }
  return { folders: new Set(packages.keys()), complete };
}

function locate(dir: string, from: string, name: string): string | undefined {
  const candidate = posix.join(from, "node_modules", name);
  if (existsSync(join(dir, candidate))) return candidate;
  return from === posix.dirname(from) ? undefined : locate(dir, posix.dirname(from), name);
}

function readPackage(dir: string, folder: string): PackageFile {
  const path = posix.join(folder, "package.json");
  return existsSync(join(dir, path)) ? parsePackageFile(readFileSync(join(dir, path)), path) : {};
}
