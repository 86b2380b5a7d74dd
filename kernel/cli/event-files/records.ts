import { LayoutError, type RecordText, SecondValueError, Splitter } from "./splitter.js";
import { readText } from "./text-stream.js";

/** The records of a file, a piece at a time. Throws a `LayoutError` where it cannot go on. */
export async function* readRecords(
  path: string,
  isArray: boolean,
  onRead: (bytes: number) => void = () => {},
): AsyncGenerator<RecordText> {
  const splitter = new Splitter(isArray);
  for await (const { text, bytes, fault } of readText(path)) {
    for (const record of splitter.take(text)) yield record;
    if (fault) throw new LayoutError(splitter.line, fault);
    onRead(bytes);
  }
  yield* splitter.end();
}

/** Whether the file is one JSON array. Only its name can tell that from JSON Lines with a single array in it. */
export async function holdsArray(path: string, name: string): Promise<boolean> {
  if ((await firstCharacter(path)) !== "[") return false;
  const lines = new Set<number>();
  try {
    for await (const { line } of readRecords(path, true)) if (lines.add(line).size > 1) return true;
  } catch (error) {
    if (!(error instanceof LayoutError)) throw error;
    return !(error instanceof SecondValueError);
  }
  return !/\.(jsonl|ndjson)$/i.test(name) || !lines.has(1);
}

async function firstCharacter(path: string): Promise<string | undefined> {
  for await (const { text } of readText(path)) {
    const [first] = text.trimStart();
    if (first) return first;
  }
  return undefined;
}
