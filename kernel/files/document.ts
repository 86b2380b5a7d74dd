import { readFileSync, statSync } from "node:fs";
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument as parseYaml, visit } from "yaml";
import { messageOf } from "../../proto/errors.js";
import { formatSize } from "../../proto/quantities.js";
import { decodeText } from "./text.js";

const MAX_BYTES = 2 ** 20;

/** The keys and list positions that lead to a value. */
export type FieldPath = readonly (string | number)[];

/** A parsed YAML or JSON file. */
export interface Document {
  /** Null for a file with nothing in it. */
  value: unknown;
  /** `file:line` of a field or, if it is absent, of the nearest one around it. */
  locate(path: FieldPath): string;
}

export interface DocumentOptions {
  /** Picks the fields that are text however they look, so that `1.10` stays "1.10" and `[1,2]` stays "[1,2]". */
  isText?(path: FieldPath): boolean;
}

/** Reads a YAML or JSON file. Throws an error that names `file`, which is the path as messages show it, and the line. */
export function readDocument(path: string, file: string = path, options: DocumentOptions = {}): Document {
  return parseDocument(readText(path, file), file, options);
}

/** Reads a text file of up to 1 MiB. */
export function readText(path: string, file: string): string {
  let bytes: Uint8Array;
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error("it is not a file");
    if (stats.size > MAX_BYTES) throw new Error(`it is larger than ${formatSize(MAX_BYTES)}`);
    bytes = readFileSync(path);
  } catch (cause) {
    throw new Error(`${file} cannot be read: ${messageOf(cause)}.`, { cause });
  }
  return decodeText(bytes, file);
}

export function parseDocument(text: string, file: string, options: DocumentOptions = {}): Document {
  const lineCounter = new LineCounter();
  // Pretty errors quote the source, which may hold a password.
  const tree = parseYaml(text, { lineCounter, prettyErrors: false, merge: true, stringKeys: true, logLevel: "error" });
  const at = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;

  const [error] = tree.errors;
  if (error) {
    const line = text.split("\n")[lineCounter.linePos(error.pos[0]).line - 1] ?? "";
    const [, slip] = SLIPS.find(([pattern]) => pattern.test(line)) ?? [];
    if (slip) throw new Error(`${at(error.pos[0])}: ${slip}`);
    const cause = error.code === "MULTIPLE_DOCS" ? "There is a second document" : error.message.replace(/\.$/, "");
    throw new Error(`${at(error.pos[0])}: ${cause}. ${REMEDIES[error.code] ?? QUOTING}`);
  }
  let value: unknown;
  try {
    visit(tree, {
      Pair(_, { key }) {
        // This parses, but as another key, at the wrong depth.
        if (isScalar(key) && key.type === "PLAIN" && String(key.value).startsWith("\u00a0"))
          throw new SyntaxError(`${at(key.range?.[0] ?? 0)}: ${NO_BREAK_SPACE}`);
      },
      Alias(_, alias, ancestors) {
        const target = alias.resolve(tree);
        if (target && !ancestors.includes(target)) return;
        const cause = target ? "refers to itself" : "refers to no anchor";
        throw new SyntaxError(`${at(alias.range?.[0] ?? 0)}: *${alias.source} ${cause}. ${QUOTING}`);
      },
    });
    if (options.isText) keepText(tree.contents, [], text, options.isText);
    value = tree.toJS();
  } catch (cause) {
    throw cause instanceof SyntaxError ? cause : new Error(`${file}: ${messageOf(cause)}. Simplify the file.`);
  }
  return { value, locate: (path) => at(offsetOf(tree.contents, path)) };
}

const QUOTING = "Check the indentation and brackets, and put quotes around text that starts with * > [ { or @.";
const NO_BREAK_SPACE = "The line has a no-break space, as copied text often does. Type a plain space in its place.";
/** What a line that does not parse may show, and the parser's own message would not name. */
const SLIPS: [RegExp, string][] = [
  [/(^\s*|[:-])\u00a0/, NO_BREAK_SPACE],
  [/^\s*```/, "The line is a Markdown code fence. Remove it, and the one at the end."],
  [/^\s*\/[/*]/, "A comment cannot start with a slash. Remove it, or start it with #."],
];
const REMEDIES: Record<string, string> = {
  DUPLICATE_KEY: "Remove one of the two.",
  TAB_AS_INDENT: "Indent with spaces.",
  MULTIPLE_DOCS: "Remove the --- line.",
};

function keepText(node: unknown, path: FieldPath, text: string, isText: (path: FieldPath) => boolean): void {
  if (!isMap(node)) return;
  for (const pair of node.items) {
    const field = [...path, String(pair.key)];
    const { value } = pair;
    const looksOtherwise = (isScalar(value) && typeof value.value === "number") || (isSeq(value) && value.flow);
    if (looksOtherwise && value.range && isText(field)) pair.value = text.slice(value.range[0], value.range[1]).trim();
    else keepText(value, field, text, isText);
  }
}

function offsetOf(root: unknown, path: FieldPath): number {
  let node = root;
  let offset = isNode(root) ? (root.range?.[0] ?? 0) : 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => String(key) === String(step)) : undefined;
    const item = isSeq(node)
      ? node.items.find((each, index) => `${index}` === `${step}` || `${each}` === step)
      : undefined;
    const marker = pair?.key ?? item;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : item;
  }
  return offset;
}
