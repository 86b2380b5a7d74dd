import { mkdir, writeFile } from "node:fs/promises";
import { dirname, relative, resolve, sep } from "node:path";
import { messageOf } from "../../proto/errors.js";
import { assertArchiveSize, sha256 } from "../catalog/archive/plugin-files.js";
import { shippedFiles } from "../catalog/archive/shipped-files.js";
import { writeTgz, writeZip } from "../catalog/archive/write-archive.js";
import { isThin } from "../catalog/install/npm.js";
import { readPlugin } from "../catalog/read-plugin.js";
import { SIGNATURE_FILE, signFiles } from "../catalog/signature.js";
import { readText } from "../files/document.js";

export interface PackOptions {
  /** The archive's path, ending in `.tgz` or `.zip`. Default: `<id>-<version>.tgz` in the working folder. */
  out?: string;
  /** The private key's file. */
  sign?: string;
  thin?: boolean;
}

export interface Packed {
  id: string;
  version: string;
  file: string;
  sha256: string;
  files: number;
  bytes: number;
  signed: boolean;
  /** Whether npm must fetch its dependencies when it is installed. */
  thin: boolean;
}

/** Writes the archive of a plugin's folder. Refuses a plugin that could not be installed. */
export async function pack(dir: string, options: PackOptions): Promise<Packed> {
  const { manifest, problems } = readPlugin(dir, process.cwd(), "folder");
  if (!manifest || problems.length > 0) throw new Error(problems.join("\n"));
  const { id, version, main } = manifest;
  const file = resolve(options.out ?? `${id}-${version}.tgz`);
  const inPlugin = (path: string): string => relative(dir, resolve(path)).replaceAll(sep, "/");
  const leaveOut = [SIGNATURE_FILE, inPlugin(file), ...(options.sign ? [inPlugin(options.sign)] : [])];
  try {
    let files = await shippedFiles(dir, { thin: options.thin, leaveOut });
    if (main && !files.has(main)) throw new Error(`Its entry file ${main} is among those that are left out. Move it.`);
    if (options.sign) files = signFiles(files, readText(options.sign, options.sign), options.sign);
    const archive = await (/\.zip$/i.test(file) ? writeZip(files) : writeTgz(files));
    assertArchiveSize(archive.length);
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, archive);
    const signed = Boolean(options.sign);
    return {
      id,
      version,
      file,
      sha256: sha256(archive),
      files: files.size,
      bytes: archive.length,
      signed,
      thin: isThin(files),
    };
  } catch (cause) {
    throw new Error(`${id} was not packed. ${messageOf(cause)}`, { cause });
  }
}
