import { control } from "./client.js";

/** In base64, a chunk stays below the limit of a call. */
const CHUNK_BYTES = 512 * 1024;

/** Sends an archive in chunks, and returns the name under which it can be installed. */
export async function uploadArchive(file: File, onProgress: (bytes: number) => void): Promise<string> {
  let upload: string | undefined;
  for (let offset = 0; offset < file.size; offset += CHUNK_BYTES) {
    const data = await base64Of(file.slice(offset, offset + CHUNK_BYTES));
    const stored = await control<{ upload: string; size: number }>("plugin.upload", { data, upload, offset });
    upload = stored.upload;
    onProgress(stored.size);
  }
  if (upload) return upload;
  throw new Error(`${file.name} is empty. Choose an archive that "kernel pack" made.`);
}

async function base64Of(blob: Blob): Promise<string> {
  return btoa(Array.from(new Uint8Array(await blob.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""));
}
