import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pause } from "../../sdk/link/waiting.js";
import { projectPaths } from "../project/paths.js";
import { isRunning, type ProcessIdentity } from "../project/process-identity.js";
import { readRunFile } from "../project/run-files.js";

/** The first entry of a backup. `data/` holds what was in `.kernel/`, and `project/` the files of settings. */
export const INDEX = "busbar-backup.json";

export interface BackupIndex {
  format: number;
  createdAt: string;
  namespace: string;
  streams: boolean;
  /** `none`: no secret was ever stored. `outside`: `secretKeyFile` names it. */
  secretKey: "included" | "left-out" | "outside" | "none";
  files: number;
  /** Symbolic links and their targets. They are no entries, so that unpacking never writes through one. */
  links: [path: string, target: string][];
}

export const SECRET_KEY = "secret.key";
export const REPLACED = "replaced-";
export const SETTINGS_FILES = ["kernel.yaml", "kernel.yml", "config"];

export const OUTSIDE_BROKER =
  "This project's streams are on an outside NATS server. Back them up there, and add --files-only for the rest.";

/** What `.kernel/` holds that can be neither rebuilt nor left behind. */
export function dataNames(dir: string): string[] {
  const { data } = projectPaths(dir);
  return (existsSync(data) ? readdirSync(data) : []).filter(
    (name) => !["run", "cache", ".gitignore"].includes(name) && !name.startsWith(REPLACED),
  );
}

/** Where the backup or restore that runs as this process gathers its files. */
export function stageOf(dir: string, pid: number): string {
  return join(projectPaths(dir).cache, "backups", String(pid));
}

/** Gives the action an empty stage, and clears those of commands that were killed. */
export async function withStage<Result>(dir: string, action: (stage: string) => Promise<Result>): Promise<Result> {
  const stage = stageOf(dir, process.pid);
  mkdirSync(stage, { recursive: true, mode: 0o700 });
  for (const pid of readdirSync(join(stage, "..")).map(Number)) {
    if (pid === process.pid || !isRunning({ pid })) rmSync(stageOf(dir, pid), { recursive: true, force: true });
  }
  mkdirSync(stage, { mode: 0o700 });
  try {
    return await action(stage);
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}

/** The broker of a kernel that was killed outlives it by a moment. */
export async function brokerGone(dir: string): Promise<void> {
  const last = readRunFile<ProcessIdentity>(dir, "broker.json");
  for (const deadline = Date.now() + 10_000; last?.startedAt && isRunning(last); await pause(50)) {
    if (Date.now() > deadline)
      throw new Error(`The broker of ${dir} still runs, as process ${last.pid}, without its kernel. End it first.`);
  }
}
