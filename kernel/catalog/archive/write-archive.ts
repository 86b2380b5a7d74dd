import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { type PluginFiles, sortedFiles } from "./plugin-files.js";

const BLOCK = 512;
const GZIP_SYSTEM_BYTE = 9;

/** A gzipped tar file that depends on nothing but the paths, contents and executable bits. npm can publish it. */
export async function writeTgz(files: PluginFiles): Promise<Buffer> {
  const { Header, Pax } = await import("tar");
  const blocks: Buffer[] = [];
  for (const [name, { data, executable }] of sortedFiles(files)) {
    const path = `package/${name}`;
    const header = new Header({
      path,
      type: "File",
      size: data.length,
      mode: modeOf(executable),
      mtime: new Date(Date.UTC(2000, 0)),
    });
    const block = Buffer.alloc(BLOCK);
    if (header.encode(block)) blocks.push(new Pax({ path }).encode());
    blocks.push(block, data, Buffer.alloc((BLOCK - (data.length % BLOCK)) % BLOCK));
  }
  const archive = await promisify(gzip)(Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]), { level: 9 });
  archive[GZIP_SYSTEM_BYTE] = 0xff;
  return archive;
}

/** A zip that is as reproducible as `writeTgz`'s result. */
export async function writeZip(files: PluginFiles): Promise<Buffer> {
  const { default: yazl } = await import("yazl");
  const zip = new yazl.ZipFile();
  for (const [path, { data, executable }] of sortedFiles(files)) {
    // A zip's own timestamps are in local time, so a local date gives the same bytes in every zone.
    zip.addBuffer(data, path, {
      mtime: new Date(2000, 0),
      forceDosTimestamp: true,
      mode: 0o100000 | modeOf(executable),
    });
  }
  zip.end();
  return buffer(zip.outputStream);
}

function modeOf(executable: boolean): number {
  return executable ? 0o755 : 0o644;
}
