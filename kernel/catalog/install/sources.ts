import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { hasCode, messageOf } from "../../../proto/errors.js";
import { assertArchiveSize, type PluginFiles, sha256 } from "../archive/plugin-files.js";
import { loadArchive, readArchive } from "../archive/read-archive.js";
import { readFolder } from "../archive/read-folder.js";
import { shippedFiles } from "../archive/shipped-files.js";
import { SIGNATURE_FILE } from "../signature.js";
import { fetchPackage, parsePackageSpec } from "./npm.js";

const DOWNLOAD_TIMEOUT = 300_000;
const NPM = "npm:";

/**
 * What an operator typed, in the form that is recorded: a URL, an absolute path, or `npm:` and a spec. A name is a
 * package only when `baseDir` has nothing of that name, and it does not look like a file. Safe to repeat.
 */
export function canonicalSource(text: string, baseDir: string): string {
  if (isUrl(text) || text.startsWith(NPM)) return text;
  const isPackage =
    parsePackageSpec(text) && !/\.(zip|tgz|gz|tar|ya?ml|json)$/i.test(text) && !existsSync(resolve(baseDir, text));
  return isPackage ? NPM + text : resolve(baseDir, text);
}

/** A source as it may be shown: a URL's password and query can be secrets. */
export function displaySource(source: string): string {
  return isUrl(source) ? source.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//") : source;
}

/** Where to look for a newer version. An exact npm version can never have one, so the `latest` tag stands in. */
export function updateSource(source: string): string {
  const spec = source.startsWith(NPM) ? parsePackageSpec(source.slice(NPM.length)) : undefined;
  return spec && /^[=v]?\d+\.\d+\.\d+\S*$/.test(spec.wanted ?? "") ? NPM + spec.name : source;
}

/** The plugin at a canonical source. With a checksum, the source must be an archive that has it. */
export async function fetchSource(source: string, projectDir: string, checksum?: string): Promise<PluginFiles> {
  if (source.startsWith(NPM)) {
    const spec = source.slice(NPM.length);
    if (!parsePackageSpec(spec))
      throw new Error("It is not a package of a registry. Write npm:NAME or npm:NAME@RANGE.");
    return readChecked(await fetchPackage(spec, projectDir), checksum);
  }
  if (isUrl(source)) return readChecked(await download(source), checksum);
  if (!existsSync(source))
    throw new Error(
      "There is no such file or folder. Give a folder, a .zip, a .tgz, an http or https URL, or an npm spec.",
    );
  if (!statSync(source).isDirectory()) return readChecked(await loadArchive(source), checksum);
  if (checksum) throw new Error("A folder has no SHA-256. Leave out --sha256, or install an archive.");
  return existsSync(join(source, SIGNATURE_FILE)) ? readFolder(source) : shippedFiles(source);
}

export function readChecked(bytes: Buffer, checksum: string | undefined): Promise<PluginFiles> {
  if (checksum === undefined || sha256(bytes) === checksum.toLowerCase()) return readArchive(bytes);
  throw new Error(
    `Its SHA-256 is ${sha256(bytes)}, not ${checksum}. Check the checksum, and where the archive came from.`,
  );
}

function isUrl(text: string): boolean {
  return /^https?:\/\//i.test(text);
}

async function download(address: string): Promise<Buffer> {
  if (!URL.canParse(address)) throw new Error("It is not a valid URL. Correct it.");
  const url = new URL(address);
  // fetch refuses a URL with a user and password.
  const login = url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString("base64");
  url.username = "";
  url.password = "";
  const failure = (cause: unknown): Error =>
    new Error(
      `The download failed: ${messageOf((cause instanceof Error && cause.cause) || cause)}. Check the URL, and try again.`,
      { cause },
    );

  const headers: Record<string, string> = login ? { authorization: `Basic ${login}` } : {};
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(new Error("it took more than 5 minutes")), DOWNLOAD_TIMEOUT).unref();
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    const response = await fetch(url, { headers, signal: stop.signal });
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    assertArchiveSize(Number(response.headers.get("content-length")));
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      assertArchiveSize(size);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw hasCode(error, "PAYLOAD_TOO_LARGE") ? error : failure(error);
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}
