import { messageOf } from "../../proto/errors.js";
import type { JsonSchema } from "../../proto/manifest.js";

type Fields = Record<string, unknown>;

export const UNTYPED = "any";

const SUBSCHEMAS = ["items", "additionalItems", "additionalProperties", "allOf", "anyOf", "oneOf"];
const SUBSCHEMA_MAPS = ["properties", "patternProperties", "definitions", "$defs"];
const COMBINERS = ["allOf", "anyOf", "oneOf", "$ref"];
/** Names that would clash with ours, limits that would make unwieldy tuples, and the compiler's own keywords. */
const DROPPED = ["$schema", "$id", "title", "minItems", "maxItems", "tsType", "tsEnumNames"];

/** Turns JSON Schemas into types, each in a namespace of its own so that their definitions cannot clash. */
export class SchemaTypes {
  readonly #schemas = new Map<string, { label: string; schema: Fields }>();

  /** Returns the source that names the schema's type. `label` says what it describes. */
  add(label: string, schema: JsonSchema | undefined): string {
    if (typeof schema !== "object") return schema === false ? "never" : UNTYPED;
    if (Object.keys(schema).length === 0) return UNTYPED;
    let name = `_${label.replace(/\W/g, "_")}`;
    while (this.#schemas.has(name)) name += "_";
    this.#schemas.set(name, { label, schema });
    return `${name}.${titleOf(label)}`;
  }

  async compile(): Promise<{ source: string; warnings: string[] }> {
    const warnings: string[] = [];
    let source = "";
    for (const [name, { label, schema }] of this.#schemas) {
      const body = await declare(schema, titleOf(label)).catch((error: unknown) => {
        warnings.push(`The schema of ${label} is left untyped: ${messageOf(error)}`);
        return `export type ${titleOf(label)} = ${UNTYPED};`;
      });
      source += `\ndeclare namespace ${name} {\n${body.trim().replace(/^(?=.)/gm, "  ")}\n}\n`;
    }
    return { source, warnings };
  }
}

/** The name that the compiler's errors show, such as `CrmDealCloseInput`. */
function titleOf(label: string): string {
  const words = label.match(/[a-z]+/gi) ?? ["value"];
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

async function declare(schema: Fields, title: string): Promise<string> {
  const { compile } = await import("json-schema-to-typescript");
  return compile({ ...(adapt(schema) as Fields), title }, title, {
    bannerComment: "",
    format: false,
    unknownAny: false,
    enableConstEnums: false,
    $refOptions: { resolve: { external: false, file: false, http: false } },
  });
}

/**
 * Restates a schema in the terms that the compiler knows. An object that lists its properties is closed unless it says
 * otherwise, so that a misspelt optional field is an error.
 */
function adapt(given: unknown): unknown {
  if (Array.isArray(given)) return given.map(adapt);
  if (typeof given !== "object" || given === null) return given;
  const schema: Fields = { ...given };
  for (const keyword of DROPPED) delete schema[keyword];
  if (Array.isArray(schema.prefixItems)) {
    const { prefixItems, items, minItems = 0 } = given as Fields;
    Object.assign(schema, { items: prefixItems, additionalItems: items ?? true, minItems, prefixItems: undefined });
  }
  if (schema.nullable === true && schema.type) schema.type = [schema.type, "null"].flat();
  const isListed = schema.properties !== undefined || COMBINERS.some((keyword) => keyword in schema);
  if (isListed && schema.patternProperties === undefined) schema.additionalProperties ??= false;
  if (Array.isArray(schema.required) && !COMBINERS.some((keyword) => keyword in schema)) {
    const required = Object.fromEntries(schema.required.map((name) => [name, true]));
    schema.properties = { ...required, ...(schema.properties as Fields) };
  }
  for (const keyword of SUBSCHEMAS) if (keyword in schema) schema[keyword] = adapt(schema[keyword]);
  for (const keyword of SUBSCHEMA_MAPS.filter((each) => each in schema)) {
    schema[keyword] = Object.fromEntries(
      Object.entries(schema[keyword] as Fields).map(([key, inner]) => [key, adapt(inner)]),
    );
  }
  return schema;
}
