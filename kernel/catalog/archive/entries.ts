import { isUtf8 } from "node:buffer";
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { crc32, gunzip } from "node:zlib";
import { hasCode, messageOf } from "../../../proto/errors.js";
import { formatSize } from "../../../proto/quantities.js";
import { quote } from "../../files/shape.js";
import { LIMITS, overLimit, sizeGuard } from "./plugin-files.js";

/** An entry just as the archive states it. Its path and target are not yet checked. */
export interface ArchiveEntry {
  path: string;
  type: "file" | "folder" | "symlink" | "hardlink";
  data: Buffer;
  executable: boolean;
  /** Empty unless it is a link. */
  target: string;
}

const TAR_TYPES: Record<string, ArchiveEntry["type"]> = {
  File: "file",
  OldFile: "file",
  ContiguousFile: "file",
  Directory: "folder",
  SymbolicLink: "symlink",
  Link: "hardlink",
};
/** A tar file spends up to this much on each entry's headers and padding. */
const TAR_OVERHEAD = 2048;
const FILE_TYPE_BITS = 0o170000;
const SYMLINK_BITS = 0o120000;

/** Lists a zip, or a tar file with or without gzip. The content decides which it is, whatever the file's name. */
export async function readEntries(bytes: Buffer): Promise<ArchiveEntry[]> {
  const isZip = bytes.toString("latin1", 0, 2) === "PK";
  if (!isZip && !isGzip(bytes) && !isTar(bytes))
    throw new Error("It is not a .zip or .tgz archive. Check the path or URL.");
  try {
    return isZip ? await readZip(bytes) : await readTar(bytes);
  } catch (cause) {
    if (hasCode(cause, "ERR_BUFFER_TOO_LARGE")) throw overLimit(`${formatSize(LIMITS.unpackedBytes)} unpacked`);
    if (hasCode(cause, "PAYLOAD_TOO_LARGE")) throw cause;
    throw new Error(
      `The archive is damaged or unsupported (${messageOf(cause)}). Fetch it again, or build it with kernel pack.`,
      { cause },
    );
  }
}

function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

function isTar(bytes: Buffer): boolean {
  return bytes.toString("latin1", 257, 262) === "ustar";
}

async function readTar(bytes: Buffer): Promise<ArchiveEntry[]> {
  const maxOutputLength = LIMITS.unpackedBytes + LIMITS.files * TAR_OVERHEAD;
  const tar = isGzip(bytes) ? await promisify(gunzip)(bytes, { maxOutputLength }) : bytes;
  // The parser would unpack a second layer of compression by itself, past the limit.
  if (isGzip(tar)) throw new Error("it is compressed twice");
  const { Parser } = await import("tar");
  const entries: ArchiveEntry[] = [];
  const guard = sizeGuard();
  return new Promise((resolve, reject) => {
    const parser = new Parser({ strict: true, zstd: false, brotli: false });
    const unsupported = ({ path, type }: { path: string; type: string }): void =>
      reject(new Error(`${quote(path)} is of type ${type}`));
    parser.on("entry", (item: import("tar").ReadEntry) => {
      const type = TAR_TYPES[item.type];
      if (!type) return unsupported(item);
      // The parser works synchronously, so what this throws rejects the promise.
      guard(item.size);
      const chunks: Buffer[] = [];
      item.on("end", () => {
        const data = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
        entries.push({
          path: String(item.path),
          type,
          data,
          executable: Boolean((item.mode ?? 0) & 0o100),
          target: String(item.linkpath ?? ""),
        });
      });
      item.on("data", (chunk) => chunks.push(chunk));
    });
    parser
      .on("ignoredEntry", unsupported)
      .on("error", reject)
      .on("end", () => resolve(entries));
    parser.end(tar);
  });
}

async function readZip(bytes: Buffer): Promise<ArchiveEntry[]> {
  const { default: yauzl } = await import("yauzl");
  const zip = await yauzl.fromBufferPromise(bytes, { decodeStrings: false });
  const entries: ArchiveEntry[] = [];
  const guard = sizeGuard();
  for await (const item of zip.eachEntry()) {
    // yauzl fails a stream that outgrows the size stated for it.
    guard(item.uncompressedSize);
    // Many tools write names in UTF-8 without setting the flag that says so.
    const path = isUtf8(item.fileNameRaw)
      ? item.fileNameRaw.toString()
      : yauzl.getFileNameLowLevel(item.generalPurposeBitFlag, item.fileNameRaw, item.extraFields, true);
    if (item.isEncrypted()) throw new Error(`${quote(path)} is encrypted`);
    const data = await buffer(await zip.openReadStreamPromise(item));
    if (crc32(data) !== item.crc32) throw new Error(`${quote(path)} fails its checksum`);
    const mode = item.externalFileAttributes >>> 16;
    const isLink = (mode & FILE_TYPE_BITS) === SYMLINK_BITS;
    const type = /[/\\]$/.test(path) ? "folder" : isLink ? "symlink" : "file";
    entries.push({
      path,
      type,
      data,
      executable: Boolean(mode & 0o100),
      target: isLink ? data.toString("utf8", 0, 4096) : "",
    });
  }
  return entries;
}
