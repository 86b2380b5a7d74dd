import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { Header } from "tar";
import yazl from "yazl";

export const BASE = { "plugin.yaml": "id: crm\nversion: 1.0.0\n", "index.js": "export default {};\n" };

/** Plugin files in memory, from text by path. */
export function filesOf(texts) {
  return new Map(Object.entries(texts).map(([path, text]) => [path, { data: Buffer.from(text), executable: false }]));
}

export function textsOf(files) {
  return Object.fromEntries([...files].map(([path, { data }]) => [path, data.toString()]));
}

export function within(folder, texts) {
  return Object.fromEntries(Object.entries(texts).map(([path, text]) => [`${folder}/${path}`, text]));
}

/** A tar file with exactly these names. A value is a file's text, or header fields such as `{ type, linkpath }`. */
export function tar(entries) {
  const blocks = Object.entries(entries).flatMap(([path, content]) => {
    const data = Buffer.from(typeof content === "string" ? content : "");
    const block = Buffer.alloc(512);
    new Header({
      path,
      type: "File",
      mode: 0o644,
      size: data.length,
      ...(typeof content === "object" && content),
    }).encode(block);
    return [block, data, Buffer.alloc((512 - (data.length % 512)) % 512)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export const tgz = (entries) => gzipSync(tar(entries));

/** A zip with exactly these names. yazl refuses unsafe ones, so each is written over a stand-in of its length. */
export async function zip(entries) {
  const file = new yazl.ZipFile();
  const names = Object.entries(entries).map(([path, content], index) => {
    const standIn = String.fromCharCode(65 + index).padEnd(Buffer.byteLength(path), "~");
    file.addBuffer(Buffer.from(content.linkpath ?? content), standIn, {
      mode: content.linkpath ? 0o120777 : 0o100644,
      mtime: new Date(2020, 0),
    });
    return [standIn, Buffer.from(path).toString("latin1")];
  });
  file.end();
  const text = (await buffer(file.outputStream)).toString("latin1");
  return Buffer.from(
    names.reduce((bytes, [standIn, path]) => bytes.replaceAll(standIn, path), text),
    "latin1",
  );
}
