import type { ErrorObject, ValidateFunction } from "ajv";
import type { FieldError } from "busbar/sdk";
import type { JsonSchema } from "./kernel-shapes.js";
import { Problem } from "./problems.js";

const MAX_COMPILED = 1000;

/** Each refresh of the catalog brings new objects for the same schemas, so they are also known by their text. */
const byText = new Map<string, Promise<ValidateFunction>>();
const byObject = new WeakMap<object, ValidateFunction>();

/** What is wrong with a JSON value; empty when nothing is. Fields are named below `root`. */
export async function checkValue(schema: JsonSchema, value: unknown, root: string): Promise<FieldError[]> {
  return errorsOf(await validatorFor(schema, false), value, root);
}

/** The same for the text of a URL, in which `7` passes for a number and one value for a list. */
export async function checkText(schema: JsonSchema, values: object, root: string): Promise<FieldError[]> {
  return errorsOf(await validatorFor(schema, true), structuredClone(values), root);
}

/** Throws the errors, if there are any, as a 400. */
export function assertValid(fieldErrors: FieldError[]): void {
  if (fieldErrors.length === 0) return;
  throw new Problem(400, "INVALID_INPUT", `${describeErrors(fieldErrors)}.`, { fieldErrors });
}

export function describeErrors(errors: FieldError[]): string {
  return errors.map(({ field, message }) => `${field} ${message}`).join("; ");
}

async function validatorFor(schema: JsonSchema, fromText: boolean): Promise<ValidateFunction> {
  const known = typeof schema === "object" ? byObject.get(schema) : undefined;
  if (known) return known;
  const text = JSON.stringify([schema, fromText]);
  if (byText.size >= MAX_COMPILED) byText.clear();
  const compiling = byText.get(text) ?? compile(schema, fromText);
  byText.set(text, compiling);
  const validate = await compiling;
  if (typeof schema === "object") byObject.set(schema, validate);
  return validate;
}

/** Each schema gets a compiler of its own, so that two plugins' `$id`s cannot clash. The kernel has checked it. */
async function compile(schema: JsonSchema, fromText: boolean): Promise<ValidateFunction> {
  // As in the kernel, a schema that names no draft is draft-07 unless it uses what only 2020-12 has.
  const isLatest = /"\$schema":"[^"]*2020-12|"(prefixItems|\$dynamicRef)":/.test(JSON.stringify(schema));
  const Compiler = isLatest ? (await import("ajv/dist/2020.js")).Ajv2020 : (await import("ajv/dist/2019.js")).Ajv2019;
  const coerceTypes = fromText && "array";
  const ajv = new Compiler({ strict: false, logger: false, meta: false, validateSchema: false, coerceTypes });
  (await import("ajv-formats")).default.default(ajv);
  return ajv.compile(schema);
}

function errorsOf(validate: ValidateFunction, value: unknown, root: string): FieldError[] {
  return validate(value) ? [] : (validate.errors ?? []).slice(0, 20).map((error) => fieldErrorOf(error, root));
}

function fieldErrorOf({ instancePath, params, message = "is not valid" }: ErrorObject, root: string): FieldError {
  const path = instancePath.split("/").map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  const field = root + path.join(".");
  const extra = params.additionalProperty ?? params.unevaluatedProperty;
  if (params.missingProperty) return { field: `${field}.${params.missingProperty}`, message: "is required" };
  if (extra) return { field: `${field}.${extra}`, message: "is not allowed" };
  return { field, message: params.allowedValues ? `must be one of ${JSON.stringify(params.allowedValues)}` : message };
}
