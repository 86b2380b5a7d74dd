import { CapabilityError } from "./errors.js";

/** The sender name of the kernel, and of host applications and the command line. No plugin may take either. */
export const KERNEL = "kernel";
export const HOST = "host";

export const DEFAULT_WORKSPACE = "default";

const MAX_KEY_LENGTH = 255;
const KEY = /^[\w-]+(\.[\w-]+)*$/;
const PATTERN = /^(([\w-]+|\*)\.)*([\w-]+|\*|>)$/;
const NAME = /^[A-Za-z0-9][\w-]*(\.[\w-]+)*$/;

export function isKey(text: unknown): text is string {
  return typeof text === "string" && text.length <= MAX_KEY_LENGTH && KEY.test(text);
}

/** A key in which `*` stands for one token and a final `>` for the rest. */
export function isPattern(text: unknown): text is string {
  return typeof text === "string" && text.length <= MAX_KEY_LENGTH && PATTERN.test(text);
}

/** Whether the text can be a plugin id or a workspace. */
export function isName(text: unknown): text is string {
  return typeof text === "string" && text.length <= 100 && NAME.test(text);
}

/** Whether only the kernel, the host and plugins with an operator's grant may use this key. */
export function isPrivileged(key: string): boolean {
  return key.startsWith("kernel.") || key.startsWith("$");
}

export function matches(pattern: string, key: string): boolean {
  return pattern === key || overlaps(pattern, key);
}

/** Whether some key matches both patterns. */
export function overlaps(left: string, right: string): boolean {
  return intersection(left, right) !== undefined;
}

/** The pattern of the keys that match both, if any do. */
export function intersection(left: string, right: string): string | undefined {
  const ours = left.split(".");
  const theirs = right.split(".");
  const shared: string[] = [];
  for (const [index, token] of ours.entries()) {
    const other = theirs[index];
    if (other === undefined) return undefined;
    if (token === ">" || other === ">") return [...shared, ...(token === ">" ? theirs : ours).slice(index)].join(".");
    if (token !== other && token !== "*" && other !== "*") return undefined;
    shared.push(token === "*" ? other : token);
  }
  return ours.length === theirs.length ? shared.join(".") : undefined;
}

export function assertKey(key: unknown): asserts key is string {
  if (isKey(key)) return;
  throw invalid("key", key, "Use letters, digits, - and _ in parts joined by dots, such as crm.deal.close.");
}

export function assertPattern(pattern: unknown): asserts pattern is string {
  if (isPattern(pattern)) return;
  throw invalid("pattern", pattern, "Use a key in which * stands for one part and a final > for the rest.");
}

export function assertWorkspace(workspace: unknown): asserts workspace is string {
  if (isName(workspace)) return;
  throw invalid(
    "workspace",
    workspace,
    "Use up to 100 letters, digits, dots, - and _, starting with a letter or digit.",
  );
}

function invalid(field: string, value: unknown, remedy: string): CapabilityError {
  const message = `${JSON.stringify(value)?.slice(0, 300)} is not a valid ${field}. ${remedy}`;
  return new CapabilityError("INVALID_INPUT", message, { fieldErrors: [{ field, message: remedy }] });
}
