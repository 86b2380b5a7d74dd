import {
  createReadStream,
  createWriteStream,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { create, Unpack } from "tar";
import { hasCode, messageOf } from "../../proto/errors.js";
import { parseOr } from "../../proto/failures.js";
import { STORAGE_FORMAT } from "../../proto/versions.js";
import { isInside } from "../files/display-path.js";
import { type BackupIndex, INDEX } from "./layout.js";

/** Told how many of a step's bytes are done. A total of 0 is not known. */
export type Reporter = (step: string, done: number, total: number) => void;

interface Contents {
  files: number;
  bytes: number;
  links: BackupIndex["links"];
}

/** Packs the stage. The file appears only once it is whole, and only its owner can read it. */
export async function writeArchive(
  stage: string,
  file: string,
  facts: Omit<BackupIndex, "files" | "links">,
  report: Reporter,
): Promise<void> {
  const { files, bytes, links } = contentsOf(stage);
  for (const [path] of links) rmSync(join(stage, path));
  const names = readdirSync(stage);
  writeFileSync(join(stage, INDEX), JSON.stringify({ ...facts, files, links } satisfies BackupIndex));
  const draft = `${file}.${process.pid}.partial`;
  try {
    await pipeline(
      create({ cwd: stage, portable: true, strict: true }, [INDEX, ...names]),
      counting((done) => report("Packing", Math.min(done, bytes), bytes)),
      createGzip({ level: 1 }),
      createWriteStream(draft, { mode: 0o600, flags: "wx", flush: true }),
    );
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Unpacks a backup into the stage. Throws unless it is whole. */
export async function readArchive(file: string, stage: string, report: (bytes: number) => void): Promise<BackupIndex> {
  const foreign = new Error(`${file} is not a Busbar backup. Give a file that "kernel backup" wrote.`);
  const damaged = (cause: string): Error =>
    new Error(
      `${file} is damaged or incomplete (${cause}). Nothing was changed. Copy it again, or use another backup.`,
    );
  let isOurs: boolean | undefined;
  const unpack = new Unpack({
    cwd: stage,
    strict: true,
    preserveOwner: false,
    filter: (path, entry) => {
      isOurs ??= path === INDEX;
      return isOurs && "type" in entry && (entry.type === "File" || entry.type === "Directory");
    },
  });
  try {
    await pipeline(createReadStream(file), counting(report), createGunzip(), unpack);
  } catch (error) {
    if (["ENOSPC", "EACCES", "EDQUOT"].some((code) => hasCode(error, code))) throw error;
    throw isOurs ? damaged(messageOf(error)) : foreign;
  }
  if (!isOurs) throw foreign;
  const index = parseOr<BackupIndex | undefined>(readFileSync(join(stage, INDEX), "utf8"), undefined);
  if (index && index.format > STORAGE_FORMAT)
    throw new Error(`${file} has format ${index.format}, and this Busbar reads ${STORAGE_FORMAT}. Upgrade Busbar.`);
  if (!Array.isArray(index?.links)) throw damaged("its index cannot be read");
  const files = contentsOf(stage).files - 1;
  if (files !== index.files) throw damaged(`it has ${files} of ${index.files} files`);
  const root = realpathSync(stage);
  for (const [path, target] of index.links) {
    const link = resolve(root, path);
    const isPlaced = /^(data|project)\/[^/]+\/./.test(path) && !path.split("/").includes("..");
    if (!isPlaced || !existsSync(dirname(link)) || !isInside(realpathSync(dirname(link)), root))
      throw damaged(`the link ${path} lies outside it`);
    symlinkSync(target, link);
  }
  return index;
}

function contentsOf(root: string, folder = "", contents: Contents = { files: 0, bytes: 0, links: [] }): Contents {
  for (const name of readdirSync(join(root, folder))) {
    const path = folder ? `${folder}/${name}` : name;
    const stats = lstatSync(join(root, path));
    if (stats.isDirectory()) contentsOf(root, path, contents);
    else if (stats.isSymbolicLink()) contents.links.push([path, readlinkSync(join(root, path))]);
    else Object.assign(contents, { files: contents.files + 1, bytes: contents.bytes + stats.size });
  }
  return contents;
}

function counting(report: (bytes: number) => void): (chunks: AsyncIterable<Buffer>) => AsyncGenerator<Buffer> {
  return async function* (chunks) {
    let bytes = 0;
    for await (const chunk of chunks) {
      bytes += chunk.length;
      report(bytes);
      yield chunk;
    }
  };
}
