import { readFile, stat } from "node:fs/promises";
import { posix } from "node:path";
import { quote } from "../../files/shape.js";
import { MANIFEST_NAMES } from "../read-plugin.js";
import { type ArchiveEntry, readEntries } from "./entries.js";
import { assertArchiveSize, type PluginFiles, sizeGuard } from "./plugin-files.js";

/** What macOS and Windows add to an archive unasked. */
const CLUTTER = /(^|\/)(__MACOSX(\/|$)|(\.DS_Store|Thumbs\.db|\._[^/]*)$)/;
const MAX_LINK_DEPTH = 8;

/**
 * The plugin in a zip or tar archive, which may wrap it in one folder. Nothing is written to disk. A link becomes a
 * copy of its target. Rejects an archive that is damaged, is over a limit, or names anything outside the plugin.
 */
export async function readArchive(bytes: Buffer): Promise<PluginFiles> {
  assertArchiveSize(bytes.length);
  const entries = new Map<string, ArchiveEntry>();
  for (const entry of await readEntries(bytes)) {
    const path = safePath(entry.path);
    if (entry.type === "folder" || CLUTTER.test(path) || isCommandLink(path)) continue;
    if (entries.has(path)) throw refusal(path, "appears twice");
    entries.set(path, entry);
  }
  const wrapper = findWrapper([...entries.keys()]);
  const files: PluginFiles = new Map();
  const guard = sizeGuard();

  const copy = (from: string, to: string, depth: number): void => {
    const entry = entries.get(from) as ArchiveEntry;
    guard(entry.data.length);
    if (entry.type === "file")
      return void files.set(to.slice(wrapper.length), { data: entry.data, executable: entry.executable });
    if (depth === MAX_LINK_DEPTH) throw refusal(from, "is a link that leads in a circle");
    const target = linkTarget(from, entry, wrapper);
    const reached = entries.has(target)
      ? [target]
      : [...entries.keys()].filter((path) => path.startsWith(`${target}/`));
    if (reached.length === 0) throw refusal(from, "is a link to nothing in the archive");
    for (const path of reached) copy(path, to + path.slice(target.length), depth + 1);
  };
  for (const path of entries.keys()) {
    for (let parent = posix.dirname(path); parent !== "."; parent = posix.dirname(parent)) {
      if (entries.has(parent)) throw refusal(path, "lies below a file or a link");
    }
    copy(path, path, 0);
  }
  return files;
}

/** The bytes of an archive on disk, unless it is over the limit. */
export async function loadArchive(path: string): Promise<Buffer> {
  const stats = await stat(path);
  if (!stats.isFile()) throw new Error("It is not a file. Give a folder, a .zip or a .tgz.");
  assertArchiveSize(stats.size);
  return readFile(path);
}

/** npm's links to commands work only as links, and only npm's scripts use them. */
export function isCommandLink(path: string): boolean {
  return /(^|\/)node_modules\/\.bin(\/|$)/.test(path);
}

function safePath(written: string): string {
  const parts = written.split(/[/\\]/);
  if (isAbsolute(written) || parts.includes("..")) throw refusal(written, "leads outside the plugin's folder");
  if (/\p{Cc}/u.test(written)) throw refusal(written, "has a control character in its name");
  if (written.length > 1024) throw refusal(written, "has a name of more than 1024 characters");
  return parts.filter((part) => part !== "" && part !== ".").join("/") || ".";
}

function isAbsolute(path: string): boolean {
  return /^([/\\]|[A-Za-z]:)/.test(path);
}

/** The prefix of the folder that holds the manifest: empty, or one name and a slash. */
function findWrapper(paths: string[]): string {
  if (paths.includes(".")) throw refusal(".", "is a file with no name");
  if (MANIFEST_NAMES.some((name) => paths.includes(name))) return "";
  const manifest = paths.find((path) => MANIFEST_NAMES.includes(path.slice(path.indexOf("/") + 1)));
  if (!manifest)
    throw new Error("It has no manifest. Put plugin.yaml at the top of the archive, or in its one top folder.");
  const wrapper = manifest.slice(0, manifest.indexOf("/") + 1);
  const stray = paths.find((path) => !path.startsWith(wrapper));
  if (stray) throw refusal(stray, `lies outside the plugin's folder ${quote(wrapper)}`);
  return wrapper;
}

function linkTarget(path: string, { type, target }: ArchiveEntry, wrapper: string): string {
  const reached = posix
    .join(type === "symlink" ? posix.dirname(path) : ".", target.replaceAll("\\", "/"))
    .replace(/\/$/, "");
  if (isAbsolute(target) || reached.split("/")[0] === ".." || !`${reached}/`.startsWith(wrapper)) {
    throw refusal(path, "is a link that leads outside the plugin's folder");
  }
  return reached;
}

function refusal(path: string, cause: string): Error {
  return new Error(`The entry ${quote(path)} ${cause}. Build the archive again with kernel pack.`);
}
