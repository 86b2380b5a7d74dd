import { createRequire } from "node:module";
import type { ErrorObject, SchemaObject, ValidateFunction } from "ajv";
import type { Document, FieldPath } from "./document.js";
import { didYouMean } from "./suggest.js";

const require = createRequire(import.meta.url);

/**
 * Makes a check of documents against one of Busbar's own schemas, which is compiled on first use. The check gives
 * one message for each wrong field. A schema's `errorMessage` says what the field must be, here and in editors.
 */
export function shapeCheck(loadSchema: () => SchemaObject): (document: Document) => string[] {
  let validate: ValidateFunction | undefined;
  return (document) => {
    if (!validate) {
      const { Ajv } = require("ajv") as typeof import("ajv");
      const options = { allErrors: true, verbose: true, strict: false, meta: false, validateSchema: false };
      validate = new Ajv({ ...options, strictNumbers: true, inlineRefs: false, code: { optimize: false } }).compile(
        loadSchema(),
      );
    }
    if (validate(document.value)) return [];
    const errors = validate.errors ?? [];
    const badKeys = errors.filter(({ keyword }) => keyword === "propertyNames");
    // Behind a $ref, an error does not say that it is about a key. Only the error that wraps it does.
    const keyOf = ({ instancePath, data }: ErrorObject): string | undefined =>
      badKeys.find((bad) => bad.instancePath === instancePath && bad.params.propertyName === data)?.params.propertyName;
    const messages = errors
      .filter((error) => !badKeys.includes(error))
      .map((error) => explain({ ...error, propertyName: keyOf(error) }, document));
    return [...new Set(messages)];
  };
}

/** A message about one field, such as `plugin.yaml:4: supervision.hangAfter must be a duration.` */
export function fieldProblem(document: Document, path: FieldPath, complaint: string): string {
  return `${document.locate(path)}: ${path.length > 0 ? path.join(".") : "the file"} ${complaint}`;
}

/** A value as a message quotes it. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return value.length > 0 ? "a list" : "an empty list";
  if (value === null || value === undefined) return "empty";
  if (typeof value === "object") return "a map";
  return typeof value === "string" ? JSON.stringify(value.slice(0, 120)) : String(value);
}

const TYPE_NAMES: Record<string, string> = {
  object: "a map of keys and values",
  array: "a list",
  string: "text",
  integer: "a whole number",
  number: "a number",
  boolean: "true or false",
};

function explain(error: ErrorObject, document: Document): string {
  const path = error.instancePath
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
  const schema = error.parentSchema ?? {};
  const known = Object.keys(schema.properties ?? {}).filter((key) => !key.startsWith("$"));

  if (error.keyword === "additionalProperties") {
    const key = String(error.params.additionalProperty);
    const remedy = didYouMean(key, known) || ` The keys here are ${known.join(", ")}.`;
    return fieldProblem(document, [...path, key], `is not a known key.${remedy}`);
  }
  if (error.keyword === "required") {
    const key = String(error.params.missingProperty);
    const example: unknown = schema.properties?.[key]?.examples?.[0];
    return fieldProblem(
      document,
      [...path, key],
      `is missing. Add it${example ? `, as in "${key}: ${example}"` : ""}.`,
    );
  }
  const expected = schema.errorMessage ?? expectation(error);
  if (error.propertyName !== undefined) {
    const where = document.locate([...path, error.propertyName]);
    return `${where}: ${quote(error.propertyName)} in ${path.join(".")} ${expected}.`;
  }
  const wantsNumber = error.keyword === "type" && /integer|number/.test(String(schema.type));
  const isQuotedNumber = wantsNumber && typeof error.data === "string" && /^\d+$/.test(error.data);
  const remedy = isQuotedNumber ? " Remove the quotes." : "";
  return fieldProblem(
    document,
    path,
    `${expected}${schema.writeOnly ? "" : `, but is ${quote(error.data)}`}.${remedy}`,
  );
}

function expectation({ keyword, params, message }: ErrorObject): string {
  if (keyword === "enum") return `must be one of ${params.allowedValues.join(", ")}`;
  if (keyword === "minimum") return `must be at least ${params.limit}`;
  if (keyword === "maximum") return `must be at most ${params.limit}`;
  if (keyword !== "type") return message ?? "is wrong";
  const names = [params.type].flat().flatMap((type: string) => TYPE_NAMES[type] ?? []);
  return `must be ${names.join(" or ")}`;
}
