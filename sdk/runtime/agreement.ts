import type { Manifest } from "../../proto/manifest.js";
import { eventPatterns } from "../../proto/resources.js";
import type { PluginDefinition } from "../api/definition.js";

/** Each part of a definition that the manifest must list, with the manifest's name for it. */
const SECTIONS = [
  ["capabilities", "capabilities"],
  ["events", "subscribes"],
  ["http", "http"],
  ["intercepts", "intercepts"],
] as const;

const HOOKS = ["init", "start", "stop", "webhook", "configChanged", "health", "info"];
const KNOWN = [...HOOKS, ...SECTIONS.map(([section]) => section), "reconcile", "migrations"];

/** Every way in which the code and the manifest disagree. */
export function disagreements(definition: PluginDefinition, manifest: Manifest, file: string): string[] {
  if (typeof definition !== "object" || definition === null) {
    return [`${manifest.main} has no plugin as its default export. Add "export default definePlugin({ ... })".`];
  }
  const faults: string[] = [];
  for (const [name, value] of Object.entries(definition)) {
    if (!KNOWN.includes(name))
      faults.push(`The plugin has "${name}", which is none of ${KNOWN.join(", ")}. Rename it, or move it out.`);
    else if (HOOKS.includes(name) && value !== undefined && typeof value !== "function")
      faults.push(`"${name}" must be a function.`);
  }
  for (const [section, field] of SECTIONS) {
    const handlers: Record<string, unknown> = definition[section] ?? {};
    const listed = field === "subscribes" ? eventPatterns(manifest) : Object.keys(manifest[field]);
    for (const key of listed) {
      if (Object.hasOwn(handlers, key) && typeof handlers[key] === "function") continue;
      faults.push(
        `${file} lists "${key}" under ${field}, but the code has no handler for it. Add one under ${section}, or remove the entry.`,
      );
    }
    for (const key of Object.keys(handlers).filter((each) => !listed.includes(each))) {
      faults.push(
        Object.hasOwn(manifest[field], key)
          ? `The code handles "${key}" under events. Move the handler under reconcile.`
          : `The code handles "${key}", but ${file} does not list it. Add it under ${field}, or remove the handler.`,
      );
    }
  }
  for (const kind of Object.keys(definition.reconcile ?? {}).filter(
    (each) => !Object.hasOwn(manifest.resources, each),
  )) {
    faults.push(
      `The code reconciles "${kind}", but ${file} does not list it. Add it under resources, or remove the handler.`,
    );
  }
  if (manifest.webhook && !definition.webhook)
    faults.push(`${file} has "webhook: true", but the code has no webhook handler. Add one, or remove the line.`);
  if (!manifest.webhook && definition.webhook)
    faults.push(`The code has a webhook handler. Add "webhook: true" to ${file}, or remove the handler.`);
  return faults;
}
