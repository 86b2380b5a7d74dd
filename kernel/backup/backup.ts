import { existsSync, rmSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { STORAGE_FORMAT } from "../../proto/versions.js";
import { connect } from "../connect.js";
import { isInside } from "../files/display-path.js";
import { projectPaths } from "../project/paths.js";
import { lockHolder, lockProject } from "../project/run-files.js";
import type { Settings } from "../project/settings.js";
import { type Reporter, writeArchive } from "./archive.js";
import {
  type BackupIndex,
  brokerGone,
  dataNames,
  OUTSIDE_BROKER,
  SECRET_KEY,
  SETTINGS_FILES,
  withStage,
} from "./layout.js";
import { mirror } from "./mirror.js";

export interface BackupOptions {
  /** Leaves out the streams. */
  filesOnly?: boolean;
  secretKey: boolean;
  force?: boolean;
}

export interface BackupResult extends Pick<BackupIndex, "createdAt" | "streams" | "secretKey"> {
  file: string;
  bytes: number;
}

/** Writes a project's data to one file, whether or not its kernel runs. */
export async function backUp(
  settings: Settings,
  file: string,
  options: BackupOptions,
  report: Reporter,
): Promise<BackupResult> {
  const { dir, namespace, secretKeyFile } = settings;
  const { data, broker } = projectPaths(dir);
  const streams = !options.filesOnly;
  assertWritable(file, data, options);
  if (streams && settings.nats) throw new Error(OUTSIDE_BROKER);
  if (!existsSync(data)) throw new Error(`${dir} has no data to back up. Name the project's folder with --dir.`);

  const unlock = lockHolder(dir) ? undefined : lockProject(dir);
  try {
    return await withStage(dir, async (stage) => {
      const staged = (path: string): string => join(stage, "data", relative(data, path));
      let copied = 0;
      const onCopied = (bytes: number): void => {
        copied += bytes;
        report("Copying", copied, 0);
      };
      if (streams) {
        if (unlock) await brokerGone(dir);
        if (unlock && !existsSync(broker))
          throw new Error(`${dir} has no streams of its own. Add --files-only to back up the rest.`);
        const since = Date.now();
        mirror(broker, staged(broker), { onCopied });
        if (!unlock) await askForSnapshot(dir, since);
      }
      const createdAt = new Date().toISOString();
      // These come second, so that they hold the work of every event that the streams count as handled.
      for (const path of dataNames(dir).map((name) => join(data, name))) {
        if (path !== broker) mirror(path, staged(path), { onCopied });
      }
      for (const name of SETTINGS_FILES) mirror(join(dir, name), join(stage, "project", name), { onCopied });

      const keyFile = secretKeyFile ?? join(data, SECRET_KEY);
      const ownKey = options.secretKey ? "included" : "left-out";
      const secretKey = !existsSync(keyFile) ? "none" : keyFile === join(data, SECRET_KEY) ? ownKey : "outside";
      if (secretKey !== "included") {
        rmSync(staged(join(data, SECRET_KEY)), { force: true });
        if (isInside(keyFile, data)) rmSync(staged(keyFile), { force: true });
        else if (isInside(keyFile, dir)) rmSync(join(stage, "project", relative(dir, keyFile)), { force: true });
      }
      await writeArchive(stage, file, { format: STORAGE_FORMAT, createdAt, namespace, streams, secretKey }, report);
      return { file, bytes: statSync(file).size, createdAt, streams, secretKey };
    });
  } finally {
    unlock?.();
  }
}

/** The kernel holds the broker still, so that killing this command cannot leave it so. */
async function askForSnapshot(dir: string, since: number): Promise<void> {
  const bus = await connect({ dir });
  try {
    await bus.call("kernel.backup.snapshot", { stage: process.pid, since }, { timeout: 600_000 });
  } finally {
    await bus.close();
  }
}

function assertWritable(file: string, data: string, { force }: BackupOptions): void {
  const existing = statSync(file, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw new Error(`${file} is not a file. Give a name such as backup.tgz.`);
  if (existing && !force) throw new Error(`${file} already exists. Give another name, or add --force to replace it.`);
  if (!existsSync(dirname(file))) throw new Error(`The folder ${dirname(file)} does not exist. Create it first.`);
  if (isInside(resolve(file), data)) throw new Error(`${file} lies among the data to back up. Put it outside ${data}.`);
}
