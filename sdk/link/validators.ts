import { createRequire } from "node:module";
import { CapabilityError, type FieldError } from "../../proto/errors.js";

interface SchemaError {
  instancePath: string;
  message?: string;
  params: { missingProperty?: string; additionalProperty?: string; allowedValues?: unknown[] };
}

export interface Validator {
  (value: unknown): boolean;
  errors?: SchemaError[] | null;
}

/** Runs the standalone code that the kernel made from a schema, so that Ajv's compiler stays out of this process. */
export function loadValidator(source: string): Validator {
  const module = { exports: {} };
  new Function("module", "exports", "require", source)(module, module.exports, createRequire(import.meta.url));
  return module.exports as Validator;
}

/** The error for a value that the validator has just refused. `subject` is such as "The input of crm.deal.close". */
export function schemaError(validator: Validator, code: string, subject: string): CapabilityError {
  const fieldErrors = fieldErrorsOf(validator);
  const faults = fieldErrors.slice(0, 5).map(({ field, message }) => `${field || "it"} ${message}`);
  return new CapabilityError(code, `${subject} breaks its schema: ${faults.join("; ")}.`, { fieldErrors });
}

export function fieldErrorsOf(validator: Validator): FieldError[] {
  return (validator.errors ?? []).slice(0, 50).map(({ instancePath, message = "is not valid", params }) => {
    const path = instancePath.split("/").slice(1);
    const at = (last?: string): string =>
      [...path.map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~")), ...(last ? [last] : [])].join(".");
    if (params.missingProperty) return { field: at(params.missingProperty), message: "is required" };
    if (params.additionalProperty) return { field: at(params.additionalProperty), message: "is not a known field" };
    if (!params.allowedValues) return { field: at(), message };
    return {
      field: at(),
      message: `must be one of ${params.allowedValues.map((value) => JSON.stringify(value)).join(", ")}`,
    };
  });
}
