// Keeps a plugin's process away from the kernel's files: `sandbox` and `runAs` in kernel.yaml.
import { chmodSync, existsSync, lchownSync, lstatSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { PACKAGE_ROOT, projectPaths } from "../project/paths.js";
import type { Settings } from "../project/settings.js";
import { RUNTIME } from "./compile.js";
import type { Runnable } from "./preparation.js";

export interface Confinement {
  nodeFlags: string[];
  user?: { uid: number; gid: number };
}

interface Places {
  /** The URL of the compiled code, if there is any. */
  module: string;
  dataDir: string;
}

/** Prepares the folders, and says how to start the process. Throws if the plugin cannot be confined as asked. */
export function confine(entry: Runnable, places: Places, settings: Settings): Confinement {
  const { sandbox, runAs } = settings;
  // The gateway reads other plugins' assets, so Busbar's own plugins are confined only by name.
  const isOwn = entry.origin === "built-in" || entry.origin === "in-process";
  const isSandboxed = Array.isArray(sandbox) ? sandbox.includes(entry.id) : sandbox && !isOwn;
  const user = Object.hasOwn(runAs, entry.id) ? runAs[entry.id] : isOwn ? undefined : runAs["*"];
  const code = places.module ? [fileURLToPath(places.module)] : [];
  if (user) handOver(entry, [...code, entry.dir], places.dataDir, user, projectPaths(settings.dir).data);
  return { nodeFlags: isSandboxed ? sandboxFlags(entry, code, places.dataDir, settings) : [], user };
}

function sandboxFlags({ id, dir, manifest }: Runnable, code: string[], dataDir: string, settings: Settings): string[] {
  if (manifest.command)
    throw new Error(
      `${id} runs a command, which Node's sandbox cannot hold. List the other plugins under sandbox in kernel.yaml, and use runAs for this one.`,
    );
  if (isWithin(realpathSync(projectPaths(settings.dir).data), realpathSync(dir)))
    throw new Error(
      `The folder of ${id} holds .kernel/, so its sandbox would too. Move the plugin into a folder of its own.`,
    );
  const folders = [dir, dataDir, RUNTIME, ...packageFolders(dir), ...packageFolders(PACKAGE_ROOT)];
  const known = process.allowedNodeEnvironmentFlags;
  return [
    known.has("--permission") ? "--permission" : "--experimental-permission",
    "--disable-warning=ExperimentalWarning",
    // Later versions of Node also close the network, and with it the bus.
    ...(known.has("--allow-net") ? ["--allow-net"] : []),
    ...outermost([...folders, ...code, join(PACKAGE_ROOT, "package.json")]).map((path) => `--allow-fs-read=${path}`),
    ...outermost([dataDir]).map((path) => `--allow-fs-write=${path}`),
  ];
}

/** Where Node looks for the packages of code in this folder. */
function packageFolders(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : packageFolders(dirname(folder));
  return [join(folder, "node_modules"), ...above].filter((path) => existsSync(path));
}

/** Each path as given and with its links followed, less those inside another: Node 20 aborts on such pairs. */
function outermost(paths: string[]): string[] {
  const all = [...new Set(paths.flatMap((path) => [path, realpathSync(path)]))];
  return all.filter((path) => !all.some((other) => other !== path && isWithin(path, other)));
}

/** Gives the user the data folder, and lets it pass through `.kernel/` to its own files without seeing any others. */
function handOver(
  { id }: Runnable,
  readable: string[],
  dataDir: string,
  { uid, gid }: { uid: number; gid: number },
  root: string,
): void {
  if (process.getuid?.() !== 0 && process.getuid?.() !== uid)
    throw new Error(
      `runAs in kernel.yaml names the user ${uid} for ${id}, and only root can start a process as another user. Run the kernel as root, or remove runAs.`,
    );
  const give = (path: string): void => {
    lchownSync(path, uid, gid);
    if (lstatSync(path).isDirectory()) for (const name of readdirSync(path)) give(join(path, name));
  };
  // Once it is the user's, root must not walk it: the user could swap a folder for a link meanwhile.
  if (lstatSync(dataDir).uid !== uid) give(dataDir);

  for (const name of readdirSync(root)) changeMode(join(root, name), (mode) => (isPassage(mode) ? mode : mode & 0o700));
  for (const path of [...readable, dataDir].filter((each) => isWithin(each, root))) {
    if (path !== dataDir) changeMode(path, (mode) => mode | (lstatSync(path).isDirectory() ? 0o055 : 0o044));
    for (let folder = dirname(path); isWithin(folder, root); folder = dirname(folder)) changeMode(folder, () => 0o711);
  }
}

function isPassage(mode: number): boolean {
  return mode === 0o711;
}

function changeMode(path: string, change: (mode: number) => number): void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isSymbolicLink()) chmodSync(path, change(stats.mode & 0o777));
}

function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder + sep);
}
