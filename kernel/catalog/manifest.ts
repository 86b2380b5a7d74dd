import { readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../proto/errors.js";
import { HOST, KERNEL } from "../../proto/keys.js";
import type { JsonSchema, Manifest } from "../../proto/manifest.js";
import type { Document, FieldPath } from "../files/document.js";
import { fieldProblem, shapeCheck } from "../files/shape.js";
import { PACKAGE_ROOT } from "../project/paths.js";
import { type Complain, normaliseManifest, type WrittenManifest } from "./normalise-manifest.js";
import { validatorSource } from "./schemas.js";

export const MANIFEST_SCHEMA_FILE: string = join(PACKAGE_ROOT, "proto", "manifest.schema.json");

const checkShape = shapeCheck(() => JSON.parse(readFileSync(MANIFEST_SCHEMA_FILE, "utf8")));

/**
 * Checks a manifest as written, and expands it. There is a manifest exactly when there are no problems.
 * `locate` adds line numbers to the messages. Never throws, and leaves `value` unchanged.
 */
export function checkManifest(
  value: unknown,
  file: string,
  locate: Document["locate"] = () => file,
): { manifest?: Manifest; problems: string[] } {
  const document = { value, locate };
  const problems = checkShape(document);
  if (problems.length > 0) return { problems };

  const complain: Complain = (path, complaint) => void problems.push(fieldProblem(document, path, complaint));
  const manifest = normaliseManifest(value as WrittenManifest, complain);
  checkMeaning(manifest, complain);
  for (const [path, schema] of schemasOf(manifest)) {
    try {
      validatorSource(schema);
    } catch (error) {
      complain(path, `is not a usable JSON Schema: ${messageOf(error).replace(/(?<![.?])$/, ".")}`);
    }
  }
  return problems.length > 0 ? { problems } : { manifest: JSON.parse(JSON.stringify(manifest)) as Manifest, problems };
}

/** Whether a field holds a version, a range or a name, which YAML must not read as a number or a list. */
export function isTextField(path: FieldPath): boolean {
  const section = String(path[0]);
  if (path.length === 1) return ["id", "version", "requires", "name"].includes(section);
  return path.length === 2 && ["dependencies", "optionalDependencies", "conflicts", "provides"].includes(section);
}

function checkMeaning(manifest: Manifest, complain: Complain): void {
  if ([KERNEL, HOST].includes(manifest.id))
    complain(["id"], `cannot be ${manifest.id}, which is reserved. Choose another.`);
  for (const section of ["capabilities", "publishes"] as const) {
    for (const key of Object.keys(manifest[section]).filter((each) => each.startsWith(`${KERNEL}.`))) {
      complain([section, key], `is under kernel., which is reserved. Start the key with ${manifest.id}. instead.`);
    }
  }
  const [first, second] = (["main", "service", "command"] as const).filter((field) => manifest[field] !== undefined);
  if (second) complain([second], `cannot stand beside ${first}. Keep one of main, service and command.`);
  if (manifest.service && !URL.canParse(manifest.service.url)) {
    complain(["service", "url"], "must be a URL such as http://127.0.0.1:8080.");
  }
  for (const [route, endpoint] of Object.entries(manifest.http)) {
    if (endpoint.public && endpoint.permission)
      complain(["http", route], "is public and has a permission. Keep one of them.");
  }
  for (const [index, { page }] of manifest.menu.entries()) {
    if (manifest.assets.some((asset) => asset === "." || `${page}/`.startsWith(`${asset}/`))) continue;
    complain(["menu", index, "page"], `is not served. Add ${page} to assets.`);
  }
}

function* schemasOf(manifest: Manifest): Generator<[FieldPath, JsonSchema]> {
  if (manifest.config !== undefined) yield [["config"], manifest.config];
  for (const section of ["capabilities", "publishes", "subscribes", "resources", "http"] as const) {
    for (const [key, spec] of Object.entries<object>(manifest[section])) {
      for (const [field, schema] of Object.entries(spec)) {
        if (SCHEMA_FIELDS.has(field) && schema !== undefined) yield [[section, key, field], schema];
      }
    }
  }
}

const SCHEMA_FIELDS = new Set(["input", "output", "schema", "where", "params", "query", "body", "response"]);
