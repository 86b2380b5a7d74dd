import type { JsonSchema } from "../kernel-shapes.js";
import { isObject } from "../requests/json.js";

/** Keywords whose values are data, and keywords whose keys are names that the schema's author chose. */
const DATA = new Set(["const", "default", "enum", "examples"]);
const NAMED = new Set(["properties", "patternProperties", "dependentSchemas", "$defs", "definitions"]);

/**
 * A copy of a schema that can stand at `pointer` inside another document. Every reference within it becomes a
 * pointer from that document's root, and its ids and anchors go, since two plugins may have chosen the same.
 */
export function relocateSchema(schema: JsonSchema, pointer: string): JsonSchema {
  const copy = structuredClone(schema);
  const places = new Map([["", pointer]]);
  const references: Record<string, unknown>[] = [];

  const visit = (node: unknown, place: string, areNames = false): void => {
    if (typeof node !== "object" || node === null) return;
    if (isObject(node) && !areNames) {
      if (typeof node.$id === "string") places.set(node.$id.replace(/#$/, ""), place);
      if (typeof node.$anchor === "string") places.set(`#${node.$anchor}`, place);
      if (typeof node.$ref === "string") references.push(node);
      delete node.$id;
      delete node.$anchor;
    }
    for (const [key, inner] of Object.entries(node)) {
      const step = encodeURI(key.replaceAll("~", "~0").replaceAll("/", "~1"));
      if (areNames || !DATA.has(key)) visit(inner, `${place}/${step}`, !areNames && NAMED.has(key));
    }
  };
  visit(copy, pointer);

  for (const node of references) {
    const reference = node.$ref as string;
    const [resource = "", fragment = ""] = reference.split("#");
    const base = places.get(resource);
    node.$ref = places.get(reference) ?? (base === undefined ? reference : base + fragment);
  }
  return copy;
}
