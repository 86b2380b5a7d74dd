import {
  constants,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  rmSync,
  type Stats,
  statSync,
  symlinkSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { hasCode } from "../../proto/errors.js";

export interface MirrorOptions {
  /** A file that has not changed since this time is copied only if the target lacks it. */
  changedSince?: number;
  onCopied?(bytes: number): void;
}

/**
 * Makes the target a copy of the source, which may be in use: what vanishes meanwhile is left out, as are sockets and
 * pipes. A link is copied as a link, unless it is the source itself.
 */
export function mirror(source: string, target: string, options: MirrorOptions = {}): void {
  if (!existsSync(source)) return;
  mkdirSync(dirname(target), { recursive: true });
  copy(source, target, statSync, options);
}

function copy(source: string, target: string, statOf: (path: string) => Stats, options: MirrorOptions): void {
  try {
    const stats = statOf(source);
    if (stats.isDirectory()) {
      const names = new Set(readdirSync(source));
      mkdirSync(target, { recursive: true, mode: stats.mode | 0o700 });
      for (const name of readdirSync(target)) if (!names.has(name)) rmSync(join(target, name), { recursive: true });
      for (const name of names) copy(join(source, name), join(target, name), lstatSync, options);
    } else if (stats.isSymbolicLink()) {
      rmSync(target, { force: true });
      symlinkSync(readlinkSync(source), target);
    } else if (stats.isFile() && (stats.ctimeMs >= (options.changedSince ?? 0) || !existsSync(target))) {
      rmSync(target, { force: true });
      copyFileSync(source, target, constants.COPYFILE_FICLONE);
      options.onCopied?.(stats.size);
    }
  } catch (error) {
    if (!hasCode(error, "ENOENT")) throw error;
    rmSync(target, { recursive: true, force: true });
  }
}
