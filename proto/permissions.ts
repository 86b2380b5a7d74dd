import { isPrivileged, matches } from "./keys.js";
import type { Manifest } from "./manifest.js";

/** The ordinary keys and patterns that a plugin may call. */
export function callPatterns(manifest: Manifest): string[] {
  const declared = manifest.calls.filter((pattern) => !isPrivileged(pattern));
  const resources = Object.keys(manifest.resources).length > 0 ? ["resources.*"] : [];
  return [...declared, ...manifest.needs, ...Object.keys(manifest.capabilities), ...resources];
}

/** Why the plugin may not call the key, with the line to add; undefined if it may. */
export function callRefusal(manifest: Manifest, file: string, grants: string[], key: string): string | undefined {
  const privileged = isPrivileged(key);
  const declared = privileged ? manifest.calls.filter(isPrivileged) : callPatterns(manifest);
  if (!declared.some((pattern) => matches(pattern, key))) {
    return `${manifest.id} may not call ${key}. Add "calls: [${key}]" to ${file}.`;
  }
  if (privileged && !grants.some((pattern) => matches(pattern, key))) {
    return `${manifest.id} may not call ${key} until the operator allows it. Add "grants: { ${manifest.id}: [${key}] }" to kernel.yaml.`;
  }
  return undefined;
}

/** Why the plugin may not publish the key, with the line to add; undefined if it may. */
export function publishRefusal(manifest: Manifest, file: string, key: string): string | undefined {
  if (Object.keys(manifest.publishes).some((pattern) => matches(pattern, key))) return undefined;
  return `${manifest.id} may not publish ${key}. Add "publishes: [${key}]" to ${file}.`;
}
