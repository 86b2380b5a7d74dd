import { styleText } from "node:util";

/** A mistake in how a command was written. It exits with status 2; any other error exits with 1. */
export class UsageError extends Error {}

/** Makes text safe for a terminal: control characters, and line breaks unless `lines`, become visible escapes. */
export function printable(text: string, options: { lines?: boolean } = {}): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    if (options.lines && (character === "\n" || character === "\t")) return character;
    return character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** Writes a result to stdout. */
export function print(text: string): void {
  process.stdout.write(`${printable(text, { lines: true })}\n`);
}

/** Writes anything that is not a result to stderr. */
export function remark(text: string): void {
  process.stderr.write(`${printable(text, { lines: true })}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value ?? null, null, 2));
}

export type Colour = "red" | "green" | "yellow" | "cyan" | "dim" | "bold";

/** Colours text when stdout is a terminal that shows colours. The text must already be printable. */
export function paint(colour: Colour | undefined, text: string): string {
  return colour && process.stdout.isTTY && process.stdout.hasColors() ? styleText(colour, text) : text;
}

export type Cell = string | number | { text: string; colour?: Colour };

/** Prints aligned columns. On a terminal, the last column is cut to fit. */
export function printTable(headings: string[], rows: Cell[][]): void {
  const table = [headings.map((text): Cell => ({ text, colour: "bold" })), ...rows].map((row) =>
    row.map((cell) => {
      const { text, colour } = typeof cell === "object" ? cell : { text: String(cell), colour: undefined };
      return { text: printable(text), colour };
    }),
  );
  const widths = headings
    .slice(0, -1)
    .map((_, column) => table.reduce((widest, row) => Math.max(widest, row[column]?.text.length ?? 0), 0));
  const room = Math.max(20, (process.stdout.columns || Infinity) - widths.reduce((sum, width) => sum + width + 2, 0));
  for (const row of table) {
    const cells = row.map(({ text, colour }, column) => {
      const width = widths[column];
      if (width !== undefined) return paint(colour, text.padEnd(width));
      return paint(colour, text.length > room ? `${text.slice(0, room - 1)}…` : text);
    });
    process.stdout.write(`${cells.join("  ").trimEnd()}\n`);
  }
}
