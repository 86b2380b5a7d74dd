import type { ErrorObject, ValidateFunction } from "ajv";
import { CapabilityError, type FieldError } from "busbar/sdk";
import type { Declaration } from "./kinds.js";

const MAX_SPEC_BYTES = 512 * 1024;

/** The latest schema of each kind. */
const compiled = new Map<string, { text: string; validate: Promise<ValidateFunction> }>();

/** Throws if the spec is too large, or breaks its kind's schema. */
export async function assertSpec({ kind, owner, schema }: Declaration, spec: unknown): Promise<void> {
  const bytes = Buffer.byteLength(JSON.stringify(spec));
  if (bytes > MAX_SPEC_BYTES) {
    const message = `The spec has ${bytes} bytes, and the limit is ${MAX_SPEC_BYTES}. Keep large data elsewhere.`;
    throw new CapabilityError("PAYLOAD_TOO_LARGE", message);
  }
  if (schema === undefined) return;
  const text = JSON.stringify(schema);
  let known = compiled.get(`${owner} ${kind}`);
  if (known?.text !== text) known = { text, validate: compile(schema, text) };
  compiled.set(`${owner} ${kind}`, known);

  const validate = await known.validate;
  if (validate(spec)) return;
  const fieldErrors = (validate.errors ?? []).slice(0, 50).map(fieldErrorOf);
  const faults = fieldErrors.slice(0, 5).map(({ field, message }) => `${field} ${message}`);
  throw new CapabilityError("INVALID_INPUT", `The ${kind} breaks its schema: ${faults.join("; ")}.`, { fieldErrors });
}

/** Each schema gets a compiler of its own, so that two plugins' `$id`s cannot clash. The kernel has checked it. */
async function compile(schema: NonNullable<Declaration["schema"]>, text: string): Promise<ValidateFunction> {
  const isLatest = /"\$schema":"[^"]*2020-12|"(prefixItems|\$dynamicRef)":/.test(text);
  const Compiler = isLatest ? (await import("ajv/dist/2020.js")).Ajv2020 : (await import("ajv/dist/2019.js")).Ajv2019;
  const ajv = new Compiler({ strict: false, logger: false, meta: false, validateSchema: false, allErrors: true });
  (await import("ajv-formats")).default.default(ajv);
  return ajv.compile(schema);
}

function fieldErrorOf({ instancePath, params, message = "is not valid" }: ErrorObject): FieldError {
  const path = instancePath.split("/").map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  const field = `spec${path.join(".")}`;
  const extra = params.additionalProperty ?? params.unevaluatedProperty;
  if (params.missingProperty) return { field: `${field}.${params.missingProperty}`, message: "is required" };
  if (extra) return { field: `${field}.${extra}`, message: "is not a known field" };
  return { field, message: params.allowedValues ? `must be one of ${JSON.stringify(params.allowedValues)}` : message };
}
