// Pure operations on a plugin's settings and their schema.
import type { JsonSchema } from "../../proto/manifest.js";

export type Values = Record<string, unknown>;
type Schema = Record<string, unknown>;

export const MASK = "********";

export function isObject(value: unknown): value is Values {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Later layers win. Objects merge field by field; anything else, a list too, is replaced whole. */
export function merge(...layers: Values[]): Values {
  const merged = new Map<string, unknown>();
  for (const [key, value] of layers.flatMap((layer) => Object.entries(layer))) {
    const below = merged.get(key);
    merged.set(key, isObject(value) ? merge(isObject(below) ? below : {}, value) : structuredClone(value));
  }
  return Object.fromEntries(merged);
}

export function valueAt(values: unknown, path: string[]): unknown {
  return path.reduce((value, key) => (isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined), values);
}

/** A copy with the value at the path. Undefined removes it, and any object that this leaves empty. */
export function withValue(values: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  const fields = new Map(Object.entries(isObject(values) ? values : {}));
  const inner = withValue(fields.get(key), rest, value);
  if (inner === undefined) fields.delete(key);
  else fields.set(key, inner);
  return fields.size === 0 ? undefined : Object.fromEntries(fields);
}

/** A copy in which each value that the schema marks as `secret` is replaced. */
export function mapSecrets(
  root: JsonSchema | undefined,
  value: unknown,
  replace: (secret: unknown) => unknown,
  schemas = expand(root, [root]),
): unknown {
  if (value === undefined || schemas.length === 0) return value;
  if (schemas.some((schema) => schema.secret === true)) return replace(value);
  if (Array.isArray(value)) {
    const items = expand(
      root,
      schemas.flatMap((schema) => [schema.items, schema.prefixItems].flat()),
    );
    return value.map((item) => mapSecrets(root, item, replace, items));
  }
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [
      key,
      mapSecrets(root, inner, replace, fieldSchemas(root, schemas, key)),
    ]),
  );
}

/** Every schema that may apply at the path. */
export function schemasAt(root: JsonSchema | undefined, path: string[]): Schema[] {
  return path.reduce((schemas, key) => fieldSchemas(root, schemas, key), expand(root, [root]));
}

/** Reads text from a command line or a variable: as it is where the schema wants text, and otherwise as JSON if it is. */
export function fromText(root: JsonSchema | undefined, path: string[], text: string): unknown {
  const schemas = schemasAt(root, path);
  const types = schemas.flatMap((schema) => schema.type ?? []);
  if (types.includes("string") || schemas.some((schema) => Array.isArray(schema.enum) && schema.enum.includes(text)))
    return text;
  try {
    const value: unknown = JSON.parse(text);
    return Number.isInteger(value) && !Number.isSafeInteger(value) ? text : value;
  } catch {
    return text;
  }
}

/** The values that variables such as `KERNEL_CONFIG_CRM_API_KEY` give to the schema's fields. */
export function fromEnvironment(
  plugin: string,
  root: JsonSchema | undefined,
  env: NodeJS.ProcessEnv,
  path: string[] = [],
): Values {
  const name = ["KERNEL_CONFIG", plugin, ...path]
    .join("_")
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .replace(/\W/g, "_")
    .toUpperCase();
  const text = path.length > 0 ? env[name] : undefined;
  if (text !== undefined) return withValue({}, path, fromText(root, path, text)) as Values;
  if (!Object.keys(env).some((variable) => variable.startsWith(`${name}_`))) return {};
  return merge(...fieldNames(root, path).map((key) => fromEnvironment(plugin, root, env, [...path, key])));
}

export function fieldNames(root: JsonSchema | undefined, path: string[]): string[] {
  return [...new Set(schemasAt(root, path).flatMap((schema) => Object.keys(schema.properties ?? {})))];
}

function fieldSchemas(root: JsonSchema | undefined, schemas: Schema[], key: string): Schema[] {
  return expand(
    root,
    schemas.flatMap((schema) => {
      const patterned = Object.entries(schema.patternProperties ?? {}).flatMap(([pattern, inner]) =>
        new RegExp(pattern, "u").test(key) ? [inner] : [],
      );
      const named = [valueAt(schema.properties, [key]) ?? [], ...patterned].flat();
      return named.length > 0 ? named : [schema.additionalProperties];
    }),
  );
}

/** The schemas, and all that they refer to or are combined from. */
function expand(root: JsonSchema | undefined, schemas: unknown[]): Schema[] {
  const found = new Set(schemas.filter(isObject));
  for (const schema of found) {
    const target =
      typeof schema.$ref === "string" && schema.$ref.startsWith("#")
        ? valueAt(root, schema.$ref.split("/").slice(1))
        : undefined;
    for (const inner of [target, schema.allOf, schema.anyOf, schema.oneOf, schema.then, schema.else].flat())
      if (isObject(inner)) found.add(inner);
  }
  return [...found];
}
