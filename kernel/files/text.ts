/**
 * The text of a file as any editor may have saved it: UTF-8 or UTF-16, with or without a byte-order mark.
 * Every line ends in `\n`. Throws, naming `file`, for other encodings, which could only be guessed.
 */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = detectEncoding(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw notText(file, new TextDecoder(encoding).decode(bytes), "\ufffd", encoding);
  }
  if (text.includes("\0")) throw notText(file, text, "\0", encoding);
  return text.replace(/^\ufeff+/, "").replace(/\r+\n|\r/g, "\n");
}

export function detectEncoding(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // Text has no NUL, so a zero byte in the first character is the upper half of a UTF-16 unit.
  if (bytes[1] === 0) return "utf-16le";
  return bytes[0] === 0 ? "utf-16be" : "utf-8";
}

function notText(file: string, text: string, character: string, encoding: string): Error {
  const line = text.slice(0, text.indexOf(character)).split("\n").length;
  return new Error(`${file}:${line}: this is not valid ${encoding.toUpperCase()} text. Save the file as UTF-8.`);
}
