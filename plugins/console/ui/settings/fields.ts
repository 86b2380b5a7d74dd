import type { Schema } from "../api/shapes.js";
import { isObject, TypedJson } from "../text/json.js";

export interface Field {
  /** Dotted, as `kernel config set` takes it. */
  name: string;
  schema: Schema;
  required: boolean;
  /** A choice and a number are JSON too, as far as their text goes. */
  kind: "text" | "number" | "choice" | "json";
  choices: unknown[];
  secret: boolean;
  value: unknown;
}

/** What the kernel shows in place of a secret. */
const MASK = "********";
const MAX_DEPTH = 6;

/** One field for each setting that the schema names or the values hold. Objects with named parts are opened up. */
export function fieldsOf(root: Schema, values: unknown, given = root, path: string[] = []): Field[] {
  const { properties = {}, required = [] } = resolve(root, given);
  const held = isObject(values) ? values : {};
  return [...new Set([...Object.keys(properties), ...Object.keys(held)])].flatMap((key): Field[] => {
    const [schema, value] = [resolve(root, properties[key] ?? {}), held[key]];
    if (schema.properties && !schema.secret && value !== MASK && path.length < MAX_DEPTH)
      return fieldsOf(root, value, schema, [...path, key]);
    const type = [schema.type]
      .flat()
      .filter((each) => each !== "null")
      .join();
    const choices = schema.enum ?? (type === "boolean" ? [true, false] : []);
    // A list or a map with a secret inside is write-only as a whole, or saving it would store the mask.
    const secret =
      JSON.stringify(schema).includes('"secret":true') || JSON.stringify(value ?? null).includes(`"${MASK}"`);
    const isText = type === "string" || (type === "" && (schema.secret || typeof value === "string"));
    const plain = isText ? "text" : type === "number" || type === "integer" ? "number" : "json";
    const kind = choices.length > 0 && !secret ? "choice" : plain;
    const isRequired = required.includes(key) && (path.length === 0 || values !== undefined);
    return [{ name: [...path, key].join("."), schema, required: isRequired, kind, choices, secret, value }];
  });
}

/** What the field's input holds before it is edited. */
export function textOf({ kind, secret, value }: Field): string {
  if (secret || value === undefined) return "";
  return kind === "text" ? String(value ?? "") : JSON.stringify(value, null, kind === "json" ? 2 : 0);
}

/** The input of `kernel.config.set` for the edited fields. An emptied one is unset. */
export function changesOf(fields: Field[], edits: Map<string, string>): { values: object; unset: string[] } {
  const edited = fields.flatMap((field) =>
    edits.has(field.name) ? [{ ...field, text: edits.get(field.name) as string }] : [],
  );
  const values = edited
    .filter(({ text }) => text !== "")
    .map(({ name, kind, text }) => [name, kind === "text" ? text : typed(name, kind, text)]);
  return {
    values: Object.fromEntries(values),
    unset: edited.filter(({ text }) => text === "").map(({ name }) => name),
  };
}

function typed(name: string, kind: Field["kind"], text: string): TypedJson {
  if (kind === "number" && Number.isNaN(Number(text)))
    throw new Error(`${name} is not a number. Type one, such as 10.`);
  return new TypedJson(text, name);
}

/** The schema, merged with what it refers to and is combined from. */
function resolve(root: Schema, schema: Schema, depth = 0): Schema {
  if (depth > MAX_DEPTH || !isObject(schema as unknown)) return {};
  const steps = schema.$ref?.startsWith("#") ? schema.$ref.split("/").slice(1) : undefined;
  const target = steps?.reduce<unknown>((at, key) => (isObject(at) ? at[key] : undefined), root) as Schema | undefined;
  const parts = [
    ...[...(target ? [target] : []), ...(schema.allOf ?? [])].map((part) => resolve(root, part, depth + 1)),
    schema,
  ];
  const properties = parts.flatMap((part) => Object.entries(part.properties ?? {}));
  return Object.assign({}, ...parts, {
    properties: properties.length > 0 ? Object.fromEntries(properties) : undefined,
    required: parts.flatMap((part) => part.required ?? []),
  });
}
