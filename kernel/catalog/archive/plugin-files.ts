import { createHash } from "node:crypto";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { CapabilityError } from "../../../proto/errors.js";
import { formatSize } from "../../../proto/quantities.js";

export interface PluginFile {
  data: Buffer;
  executable: boolean;
}

/**
 * A plugin in memory, by relative path with `/` between the parts. It holds only regular files, and no path leaves
 * the plugin's folder, so writing it out cannot touch anything else.
 */
export type PluginFiles = Map<string, PluginFile>;

export const LIMITS = { archiveBytes: 64 * 2 ** 20, unpackedBytes: 256 * 2 ** 20, files: 50_000 } as const;

/** Returns a function to call before each file is read into memory. It throws once the plugin is over a limit. */
export function sizeGuard(): (bytes: number) => void {
  let files = 0;
  let total = 0;
  return (bytes) => {
    files += 1;
    total += bytes;
    if (files > LIMITS.files) throw overLimit(`${LIMITS.files} files`);
    if (total > LIMITS.unpackedBytes) throw overLimit(`${formatSize(LIMITS.unpackedBytes)} unpacked`);
  };
}

export function assertArchiveSize(bytes: number): void {
  if (bytes > LIMITS.archiveBytes) throw overLimit(`${formatSize(LIMITS.archiveBytes)} for an archive`);
}

export function overLimit(limit: string): Error {
  return new CapabilityError(
    "PAYLOAD_TOO_LARGE",
    `It is over the limit of ${limit}. Leave out what the plugin does not need, or pack it with --thin.`,
  );
}

/** Writes the files into a folder that has none of them yet, and by default syncs each to disk. */
export async function writePluginFiles(files: PluginFiles, dir: string, { flush } = { flush: true }): Promise<void> {
  await mkdir(dir, { recursive: true });
  const queue = files.entries();
  const writers = Array.from({ length: 8 }, async () => {
    for (const [path, { data, executable }] of queue) {
      await mkdir(dirname(join(dir, path)), { recursive: true });
      await writeFile(join(dir, path), data, { flag: "wx", mode: executable ? 0o755 : 0o644, flush });
    }
  });
  // The caller removes the folder after a failure, so no writer may still be at work then.
  await Promise.allSettled(writers);
  await Promise.all(writers);
}

export function sortedFiles(files: PluginFiles): [string, PluginFile][] {
  return [...files].sort(([left], [right]) => (left < right ? -1 : 1));
}

/** The SHA-256 of each file, in the order of the paths. */
export function hashFiles(files: PluginFiles): [path: string, hash: string][] {
  return sortedFiles(files).map(([path, { data }]) => [path, sha256(data)]);
}

export function sha256(data: Uint8Array | string): string {
  return createHash("sha256").update(data).digest("hex");
}
