import { randomUUID } from "node:crypto";
import { appendFileSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { CapabilityError } from "../../../proto/errors.js";
import { assertArchiveSize } from "../archive/plugin-files.js";
import { scratchRoot } from "./scratch.js";

const MAX_UPLOADS = 8;
const KEPT_FOR = 15 * 60_000;

/** Archives that arrive in chunks. They lie on this node's disk until they are installed or have been idle for long. */
export class Uploads {
  /** The one that has been idle longest comes first. */
  readonly #uploads = new Map<string, { size: number; touchedAt: number }>();

  constructor(private readonly projectDir: string) {}

  /** Adds a chunk, to a new upload if none is named. `offset` guards against a chunk that is lost or repeated. */
  append(chunk: Buffer, upload: string | undefined, offset: number | undefined): { upload: string; size: number } {
    const before = upload === undefined ? 0 : this.#sizeOf(upload);
    if (offset !== undefined && offset !== before) {
      throw new CapabilityError("CONFLICT", `offset is ${offset}, but ${before} bytes have arrived. Go on from there.`);
    }
    const size = before + chunk.length;
    assertArchiveSize(size);
    const name = upload ?? randomUUID();
    mkdirSync(scratchRoot(this.projectDir), { recursive: true });
    appendFileSync(this.#path(name), chunk);
    this.#uploads.delete(name);
    this.#uploads.set(name, { size, touchedAt: Date.now() });
    this.sweep();
    return { upload: name, size };
  }

  read(upload: string): Buffer {
    this.#sizeOf(upload);
    return readFileSync(this.#path(upload));
  }

  discard(upload: string): void {
    if (this.#uploads.delete(upload)) rmSync(this.#path(upload), { force: true });
  }

  sweep(): void {
    for (const [upload, { touchedAt }] of this.#uploads)
      if (this.#uploads.size > MAX_UPLOADS || Date.now() - touchedAt > KEPT_FOR) this.discard(upload);
  }

  #sizeOf(upload: string): number {
    const known = this.#uploads.get(upload);
    if (known) return known.size;
    throw new CapabilityError(
      "NOT_FOUND",
      "upload names nothing on this node: it was installed, or has expired. Upload the archive again.",
    );
  }

  #path(upload: string): string {
    return join(scratchRoot(this.projectDir), `upload-${upload}`);
  }
}
