import { isPrivileged } from "../../proto/keys.js";
import type { Manifest } from "../../proto/manifest.js";

/** What a plugin asks to be allowed, for an operator to judge. */
export interface Permissions {
  calls: string[];
  publishes: string[];
  subscribes: string[];
  intercepts: string[];
  /** Variables of the kernel's environment. */
  env: string[];
  /** The calls that work only with an entry under `grants`. */
  privileged: string[];
}

/** What the manifest asks for or, given the manifest of an earlier version, what it asks for anew. */
export function permissionsOf(manifest: Manifest, earlier?: Manifest): Permissions {
  const calls = [...new Set([...manifest.calls, ...manifest.needs])];
  const asked: Permissions = {
    calls: calls.filter((key) => !isPrivileged(key)),
    publishes: Object.keys(manifest.publishes),
    subscribes: Object.keys(manifest.subscribes),
    intercepts: Object.keys(manifest.intercepts),
    env: manifest.env,
    privileged: calls.filter(isPrivileged),
  };
  if (!earlier) return asked;
  const before = permissionsOf(earlier);
  for (const kind of Object.keys(asked) as (keyof Permissions)[]) {
    asked[kind] = asked[kind].filter((key) => !before[kind].includes(key));
  }
  return asked;
}

/** One indented line for each kind that has any. */
export function describePermissions(permissions: Permissions): string[] {
  return Object.entries(permissions)
    .filter(([, keys]) => keys.length > 0)
    .map(
      ([kind, keys]) =>
        `  ${kind.padEnd(10)}  ${keys.join(", ")}${kind === "privileged" ? "  (needs grants in kernel.yaml)" : ""}`,
    );
}
