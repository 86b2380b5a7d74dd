import { once } from "node:events";
import { printable } from "../output.js";

/** Writes JSON to stdout no faster than it is read. Resolves to false once the reader has gone. */
async function writeJsonText(text: string): Promise<boolean> {
  if (process.stdout.write(printable(text, { lines: true }))) return true;
  return once(process.stdout, "drain").then(
    () => true,
    () => false,
  );
}

/** Prints an array as `printJson` would, without holding it. */
export async function printJsonArray(items: AsyncIterable<unknown>): Promise<void> {
  let separator = "[";
  for await (const item of items) {
    if (!(await writeJsonText(`${separator}${JSON.stringify([item], null, 2).slice(1, -2)}`))) return;
    separator = ",";
  }
  await writeJsonText(separator === "[" ? "[]\n" : "\n]\n");
}
