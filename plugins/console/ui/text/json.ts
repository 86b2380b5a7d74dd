// JSON that people type or read stays text, because parsing it would round integers beyond 2^53.

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s"{}[\],:]+/g;
const MAX_INDENT = 40;

/** Typed JSON, which `stringify` passes on digit for digit. The gateway refuses a number that it cannot keep. */
export class TypedJson {
  constructor(
    readonly text: string,
    name: string,
  ) {
    try {
      JSON.parse(text);
    } catch (cause) {
      throw new Error(`${name} is not valid JSON: ${(cause as Error).message}. Correct it.`, { cause });
    }
  }
}

export function stringify(value: unknown): string {
  if (value instanceof TypedJson) return value.text;
  if (!isObject(value)) return JSON.stringify(value);
  const fields = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return `{${fields.map(([name, inner]) => `${JSON.stringify(name)}:${stringify(inner)}`).join(",")}}`;
}

/** Changes only the white space. Text that is not JSON comes back as it is. */
export function indent(text: string): string {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  let depth = 0;
  const newLine = (step: number): string => {
    depth += step;
    return `\n${"  ".repeat(Math.min(depth, MAX_INDENT))}`;
  };
  const spaced = (token: string): string => {
    if (token === "{" || token === "[") return token + newLine(1);
    if (token === "}" || token === "]") return newLine(-1) + token;
    return token === "," ? token + newLine(0) : token === ":" ? ": " : token;
  };
  return (text.match(TOKEN) ?? []).map(spaced).join("");
}

export function hasUnsafeInteger(text: string): boolean {
  return (text.match(TOKEN) ?? []).some((token) => Math.abs(Number(token)) > Number.MAX_SAFE_INTEGER);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
