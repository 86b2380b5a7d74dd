import { randomUUID } from "node:crypto";
import {
  chmodSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { hasCode } from "../../proto/errors.js";
import type { Connection } from "../../proto/lifecycle.js";
import { projectPaths } from "./paths.js";
import { identify, isRunning, type ProcessIdentity } from "./process-identity.js";

/** How a host reaches the kernel of a project. */
export type HostConnection = Omit<Connection, "self">;

const LOCK = /^lock-(\d+)$/;

/**
 * Makes `.kernel/`, and claims the project for this process. Throws if a kernel runs there. Returns the function that
 * gives the claim up. A dead holder's lock is not replaced but outnumbered, so that two rivals cannot both take it over.
 */
export function lockProject(dir: string): () => void {
  const { data, run } = projectPaths(dir);
  if (!existsSync(dir)) throw new Error(`The project folder ${dir} does not exist. Create it, or correct --dir.`);
  mkdirSync(run, { recursive: true, mode: 0o700 });
  chmodSync(data, 0o700);
  writeFileSync(join(data, ".gitignore"), "*\n");

  const draft = join(run, `draft-${randomUUID()}`);
  writeFileSync(draft, JSON.stringify(identify(process.pid)));
  try {
    for (;;) {
      const latest = lockNumbers(run).at(-1) ?? 0;
      const holder = lockHolder(dir, latest);
      if (holder)
        throw new Error(
          `A kernel already runs in ${dir}, as process ${holder.pid}. Stop that one first, or use another --dir.`,
        );
      const lock = join(run, `lock-${latest + 1}`);
      try {
        linkSync(draft, lock);
      } catch (error) {
        if (hasCode(error, "EEXIST")) continue;
        throw error;
      }
      rmSync(join(run, "connection.json"), { force: true });
      for (const old of lockNumbers(run).filter((number) => number < latest))
        rmSync(join(run, `lock-${old}`), { force: true });
      return () => {
        rmSync(join(run, "connection.json"), { force: true });
        if (existsSync(lock)) writeFileSync(lock, "{}");
      };
    }
  } finally {
    rmSync(draft);
  }
}

/** The process that has claimed the project, if it is alive. */
export function lockHolder(
  dir: string,
  number = lockNumbers(projectPaths(dir).run).at(-1),
): ProcessIdentity | undefined {
  const holder = readRunFile<ProcessIdentity>(dir, `lock-${number}`);
  return holder && isRunning(holder) ? holder : undefined;
}

/** Undefined if the file is missing or broken. */
export function readRunFile<Content>(dir: string, name: string): Content | undefined {
  try {
    return JSON.parse(readFileSync(join(projectPaths(dir).run, name), "utf8")) as Content;
  } catch (error) {
    if (!hasCode(error, "EACCES")) return undefined;
    throw new Error(`${projectPaths(dir).data} belongs to another user. Run this as the user that runs the kernel.`);
  }
}

/** A reader sees the old content or the new, never a part. */
export function writeRunFile(dir: string, name: string, content: unknown): void {
  const path = join(projectPaths(dir).run, name);
  writeFileSync(`${path}.new`, JSON.stringify(content), { mode: 0o600 });
  renameSync(`${path}.new`, path);
}

function lockNumbers(run: string): number[] {
  try {
    return readdirSync(run)
      .flatMap((name) => LOCK.exec(name)?.[1] ?? [])
      .map(Number)
      .sort((left, right) => left - right);
  } catch {
    return [];
  }
}
