import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { isPrivileged, matches, overlaps } from "../../proto/keys.js";
import type { JsonSchema, Manifest } from "../../proto/manifest.js";
import { eventPatterns } from "../../proto/resources.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { SchemaTypes, UNTYPED } from "./types-schemas.js";

export const TYPES_FILE = "busbar-types.d.ts";

/** Keys or patterns, each with the source of its type. */
type Section = [key: string, type: string][];

const CHANGES = ["created", "updated", "deleted"];
const CHANGE = "{ kind: string; owner: string; name: string; version: number }";

/** Writes the declarations of a project's plugins, unless the file already has them. Returns what was left untyped. */
export async function writeTypes(entries: readonly CatalogEntry[], file: string): Promise<string[]> {
  const manifests = entries
    .flatMap(({ manifest, origin }) => (origin !== "built-in" && manifest) || [])
    .sort((left, right) => (left.id < right.id ? -1 : 1));
  const schemas = new SchemaTypes();
  const sections = Object.entries(sectionsOf(manifests, schemas)).map(([name, body]) => `    ${name}: ${body};\n`);
  const { source, warnings } = await schemas.compile();
  const text = `// Made by "kernel types" from the plugins' manifests. Do not edit it.
import type { Resource } from "busbar/sdk";

declare module "busbar/sdk" {
  interface Registry {
${sections.join("")}  }
}
${source}`;
  if (!existsSync(file) || readFileSync(file, "utf8") !== text) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
  return warnings;
}

function sectionsOf(manifests: Manifest[], schemas: SchemaTypes): Record<string, string> {
  const resources = merged(
    manifests.flatMap((manifest) =>
      Object.entries(manifest.resources).map(([kind, { schema }]): Section[0] => [kind, schemas.add(kind, schema)]),
    ),
  );
  const capabilities = [...capabilitiesOf(manifests, schemas), ...resourceCapabilities(resources)];
  const calls = manifests
    .flatMap(({ calls, needs }) => [...calls, ...needs])
    .filter((pattern) => !isPrivileged(pattern) && !capabilities.some(([key]) => matches(pattern, key)));

  const published = merged([
    ...manifests.flatMap(({ publishes }) =>
      Object.entries(publishes).map(([key, { schema }]): Section[0] => [key, schemas.add(key, schema)]),
    ),
    ...resources.flatMap(([kind]) => CHANGES.map((change): Section[0] => [`resources.${kind}.${change}`, CHANGE])),
  ]);
  const subscribed = [...new Set(manifests.flatMap(eventPatterns))];
  const typesUnder = (pattern: string): string[] =>
    published
      .filter(([key]) => (isWild(pattern) ? overlaps(key, pattern) && !isUnbounded(key) : key === pattern))
      .map(([, type]) => type);
  const wildTypesOver = (key: string): string[] =>
    published.filter(([pattern]) => isWild(pattern) && overlaps(pattern, key)).map(([, type]) => type);
  const subscriptions = subscribed.map((pattern): Section[0] => {
    const types = typesUnder(pattern);
    return [pattern, union(types.length > 0 ? types : wildTypesOver(pattern))];
  });
  // What no plugin publishes comes from the host.
  const events = [...published, ...subscriptions.filter(([key]) => !isPrivileged(key) && !typesUnder(key).length)];

  return {
    capabilities: object(capabilities),
    calls: templates(calls.map((pattern) => [pattern, UNTYPED])),
    events: object(events.filter(([key]) => !isWild(key))),
    eventPatterns: templates(events.filter(([key]) => isWild(key))),
    subscriptions: object(subscriptions),
    resources: object(resources),
  };
}

/** The providers of one key share a contract: that of the first in order which states one. */
function capabilitiesOf(manifests: Manifest[], schemas: SchemaTypes): Section {
  const specs = manifests
    .flatMap(({ capabilities }) => Object.entries(capabilities))
    .sort(([, left], [, right]) => left.order - right.order);
  return [...new Set(specs.map(([key]) => key))].map((key) => {
    const schemaOf = (field: "input" | "output"): JsonSchema | undefined =>
      specs.find(([each, spec]) => each === key && spec[field] !== undefined)?.[1][field];
    const [input, output] = (["input", "output"] as const).map((field) =>
      schemas.add(`${key} ${field}`, schemaOf(field)),
    );
    return [key, `{ input: ${input}; output: ${output} }`];
  });
}

function resourceCapabilities(kinds: Section): Section {
  if (kinds.length === 0) return [];
  const capability = (action: string, fields: (spec: string) => string, output = "Resource"): Section[0] => {
    const inputs = kinds.map(([kind, spec]) => `{ kind: ${JSON.stringify(kind)}; ${fields(spec)} }`);
    return [`resources.${action}`, `{ input: ${union(inputs)}; output: ${output} }`];
  };
  return [
    capability("create", (spec) => `name: string; spec: ${spec}`),
    capability("read", () => "name: string"),
    capability("list", () => "after?: string; limit?: number", "{ items: Resource[]; next: string | null }"),
    capability("update", (spec) => `name: string; spec: ${spec}; version?: number`),
    capability("delete", () => "name: string; version?: number"),
  ];
}

/** One entry for each key. A publisher that gives no schema is held to the others'. */
function merged(section: Section): Section {
  return [...new Set(section.map(([key]) => key))].map((key) => [
    key,
    union(section.filter(([each, type]) => each === key && type !== UNTYPED).map(([, type]) => type)),
  ]);
}

function union(types: string[]): string {
  return types.length === 0 || types.includes(UNTYPED) ? UNTYPED : [...new Set(types)].join(" | ");
}

function object(section: Section): string {
  const lines = section.map(([key, type]) => `      ${JSON.stringify(key)}: ${type};\n`).sort();
  return lines.length === 0 ? "{}" : `{\n${lines.join("")}    }`;
}

/** Patterns as template literal types. One of wildcards alone would let every misspelt key through. */
function templates(section: Section): string {
  const records = section
    .filter(([pattern]) => !isUnbounded(pattern))
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the source of a type
    .map(([pattern, type]) => `Record<\`${pattern.replace(/[*>]/g, "${string}")}\`, ${type}>`);
  return [...new Set(records)].sort().join(" & ") || "{}";
}

function isWild(pattern: string): boolean {
  return /[*>]/.test(pattern);
}

function isUnbounded(pattern: string): boolean {
  return /^[*>.]+$/.test(pattern);
}
