import { invalid } from "./problems.js";

export const DEFAULT_WORKSPACE = "default";

/** Whether a pattern covers a key or a permission: `*` stands for one part, and a final `>` for the rest. */
export function covers(pattern: string, name: string): boolean {
  if (pattern === name || pattern === ">") return true;
  const wanted = pattern.split(".");
  const parts = name.split(".");
  const isOpen = wanted.at(-1) === ">";
  if (isOpen ? parts.length < wanted.length : parts.length !== wanted.length) return false;
  return wanted.every((part, index) => part === ">" || part === "*" || part === parts[index]);
}

/** Whether an event key or a permission is the kernel's own, which no wildcard grants. */
export function isPrivileged(name: string): boolean {
  return name.startsWith("kernel.") || name.startsWith("$");
}

export function assertWorkspace(workspace: string): void {
  if (workspace.length <= 100 && /^[A-Za-z0-9][\w-]*(\.[\w-]+)*$/.test(workspace)) return;
  throw invalid("workspace", "is not a valid name. Use up to 100 letters, digits, dots, - and _.");
}
