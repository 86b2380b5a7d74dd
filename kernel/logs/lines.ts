import type { Readable } from "node:stream";
import { MAX_LINE_BYTES } from "../../sdk/runtime/logger.js";

const NEWLINE = 0x0a;

/**
 * Calls the listener for each line of a stream, with a function that decodes it, so that a line which is dropped costs
 * little. What passes the length limit is cut off, however long it goes on.
 */
export function readLines(stream: Readable, listener: (decode: () => string) => void): void {
  let partial = Buffer.alloc(0);
  let overflowing = false;
  const emit = (bytes: Buffer, start: number, end: number): void => {
    const cut = end - start > MAX_LINE_BYTES;
    listener(
      () =>
        bytes.toString("utf8", start, cut ? start + MAX_LINE_BYTES : end).replace(/\r$/, "") + (cut ? "… (cut)" : ""),
    );
  };
  stream.on("data", (chunk: Buffer) => {
    const bytes = partial.length > 0 ? Buffer.concat([partial, chunk]) : chunk;
    let start = 0;
    for (let end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, start)) {
      if (!overflowing) emit(bytes, start, end);
      overflowing = false;
      start = end + 1;
    }
    if (!overflowing && bytes.length - start > MAX_LINE_BYTES) {
      emit(bytes, start, bytes.length);
      overflowing = true;
    }
    partial = overflowing ? Buffer.alloc(0) : Buffer.from(bytes.subarray(start));
  });
  stream.on("close", () => {
    if (partial.length > 0) emit(partial, 0, partial.length);
  });
  stream.on("error", () => {});
}
