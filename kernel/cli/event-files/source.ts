import { createReadStream, createWriteStream, mkdtempSync, rmSync, type Stats, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { hasCode, messageOf } from "../../../proto/errors.js";

/** Gives the action a file that can be read twice: the named one, or a copy of what stdin (`-`) or a pipe brings. */
export async function withRereadable<Result>(
  file: string,
  signal: AbortSignal,
  action: (path: string) => Promise<Result>,
): Promise<Result> {
  if (file !== "-" && statOf(file).isFile()) return action(file);
  const folder = mkdtempSync(join(tmpdir(), "busbar-publish-"));
  try {
    const copy = join(folder, "events");
    await pipeline(file === "-" ? process.stdin : createReadStream(file), createWriteStream(copy), { signal });
    return await action(copy);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function statOf(file: string): Stats {
  let stats: Stats;
  try {
    stats = statSync(file);
  } catch (error) {
    const cause = hasCode(error, "ENOENT") ? "does not exist" : `cannot be read: ${messageOf(error)}`;
    throw new Error(`${file} ${cause}. Check the path given to --file.`);
  }
  if (stats.isDirectory()) throw new Error(`${file} is a folder. Give --file a file of JSON Lines or a JSON array.`);
  return stats;
}
