import { createReadStream } from "node:fs";
import { detectEncoding } from "../../files/text.js";

export interface TextPiece {
  /** Every line ends in `\n`. */
  text: string;
  /** How much of the file has been read. */
  bytes: number;
  /** Set on the last piece if what follows it is not text. */
  fault?: string;
}

/** A file's text in pieces, from the encodings that `decodeText` reads. */
export async function* readText(path: string): AsyncGenerator<TextPiece> {
  let strict: InstanceType<typeof TextDecoder> | undefined;
  let lenient: InstanceType<typeof TextDecoder> | undefined;
  let bytes = 0;
  let endsInReturn = false;
  const decode = (chunk: Uint8Array, stream: boolean): TextPiece => {
    strict ??= new TextDecoder(detectEncoding(chunk), { fatal: true });
    lenient ??= new TextDecoder(strict.encoding);
    bytes += chunk.length;
    let text = lenient.decode(chunk, { stream });
    let end = text.indexOf("\0");
    try {
      strict.decode(chunk, { stream });
    } catch {
      end = text.indexOf("\ufffd");
    }
    if (end >= 0) text = text.slice(0, end);
    const whole = endsInReturn ? text.replace(/^\r*\n/, "") : text;
    endsInReturn = text.endsWith("\r");
    const fault = `this is not valid ${strict.encoding.toUpperCase()} text. Save the file as UTF-8`;
    return { text: whole.replace(/\r{1,2}\n|\r/g, "\n"), bytes, fault: end >= 0 ? fault : undefined };
  };
  for await (const chunk of createReadStream(path)) yield decode(chunk as Buffer, true);
  yield decode(new Uint8Array(), false);
}
