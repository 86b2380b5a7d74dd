import { cpSync, existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { projectPaths } from "../project/paths.js";
import { lockHolder, lockProject } from "../project/run-files.js";
import { type Reporter, readArchive } from "./archive.js";
import { type BackupIndex, brokerGone, dataNames, REPLACED, SECRET_KEY, SETTINGS_FILES, withStage } from "./layout.js";

export interface RestoreResult extends Pick<BackupIndex, "createdAt" | "namespace" | "streams" | "secretKey"> {
  /** The folder to which the project's earlier data was moved. */
  replaced: string | null;
  /** Files of settings that the project had with other content. They stay as they are. */
  kept: string[];
}

/** Puts a backup's data into a project whose kernel is stopped. It changes nothing until the backup has proved whole. */
export async function restore(dir: string, file: string, force: boolean, report: Reporter): Promise<RestoreResult> {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw new Error(`${file} ${stats ? "is not a file" : "does not exist"}. Give a file that "kernel backup" wrote.`);
  const holder = lockHolder(dir);
  if (holder) throw new Error(`A kernel runs in ${dir}, as process ${holder.pid}. Stop it, and then restore.`);
  const { data, broker } = projectPaths(dir);
  mkdirSync(dir, { recursive: true });
  const unlock = lockProject(dir);
  try {
    const refusal = new Error(
      `${dir} already has data. Restore into another folder, or add --force, which moves that data aside first.`,
    );
    if (!force && dataNames(dir).some((name) => name !== SECRET_KEY)) throw refusal;
    await brokerGone(dir);
    return await withStage(dir, async (stage) => {
      const index = await readArchive(file, stage, (bytes) => report("Unpacking", bytes, stats.size));
      const incoming = existsSync(join(stage, "data")) ? readdirSync(join(stage, "data")) : [];
      // What the backup was made without stays, since the restored data may need it.
      const stays = (name: string): boolean =>
        !incoming.includes(name) && (name === SECRET_KEY || (!index.streams && join(data, name) === broker));
      const outgoing = dataNames(dir).filter((name) => !stays(name));
      if (outgoing.length > 0 && !force) throw refusal;

      const replaced =
        outgoing.length > 0 ? join(data, REPLACED + new Date().toISOString().replace(/[-:.]/g, "")) : null;
      if (replaced) {
        mkdirSync(replaced, { mode: 0o700 });
        for (const name of outgoing) renameSync(join(data, name), join(replaced, name));
      }
      for (const name of incoming.filter((each) => !existsSync(join(data, each))))
        renameSync(join(stage, "data", name), join(data, name));
      const kept = SETTINGS_FILES.flatMap((name) => addSettings(join(stage, "project"), dir, name));
      const { createdAt, namespace, streams, secretKey } = index;
      return { createdAt, namespace, streams, secretKey, replaced, kept };
    });
  } finally {
    unlock();
  }
}

/** Adds the files that the project lacks, and returns those that it has otherwise. */
function addSettings(from: string, dir: string, name: string): string[] {
  const [source, target] = [join(from, name), join(dir, name)];
  const [incoming, present] = [source, target].map((path) => lstatSync(path, { throwIfNoEntry: false }));
  if (!incoming) return [];
  if (!present) {
    mkdirSync(dirname(target), { recursive: true });
    cpSync(source, target, { recursive: true, verbatimSymlinks: true });
    return [];
  }
  if (incoming.isDirectory() && present.isDirectory())
    return readdirSync(source).flatMap((inner) => addSettings(from, dir, `${name}/${inner}`));
  return incoming.isFile() && present.isFile() && readFileSync(source).equals(readFileSync(target)) ? [] : [name];
}
