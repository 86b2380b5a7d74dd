/** The codes that Busbar itself raises. A plugin may use any other code for its own errors. */
export type BuiltInErrorCode =
  | "UNKNOWN_CAPABILITY"
  | "UNAVAILABLE"
  | "INVALID_INPUT"
  | "INVALID_OUTPUT"
  | "FORBIDDEN"
  | "DEADLINE_EXCEEDED"
  | "CANCELLED"
  | "PAYLOAD_TOO_LARGE"
  | "OVERLOADED"
  | "INTERNAL"
  | "NOT_FOUND"
  | "CONFLICT";

/** One wrong field. `field` is a dotted path such as `lines.0.amount`, or empty for the whole value. */
export interface FieldError {
  field: string;
  message: string;
}

// A process can hold several copies of the SDK, so errors are recognised by a shared symbol.
const BRAND = Symbol.for("busbar.CapabilityError");

/** An error whose code, message and field errors reach the caller. Any other error arrives as `INTERNAL`. */
export class CapabilityError extends Error {
  override name = "CapabilityError";
  readonly code: BuiltInErrorCode | (string & {});
  readonly fieldErrors: FieldError[];

  constructor(
    code: BuiltInErrorCode | (string & {}),
    message: string,
    options: { fieldErrors?: FieldError[]; cause?: unknown } = {},
  ) {
    super(message, "cause" in options ? { cause: options.cause } : undefined);
    this.code = code;
    this.fieldErrors = options.fieldErrors ?? [];
    Object.defineProperty(this, BRAND, { value: true });
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass must keep the ordinary prototype check
    if (this !== CapabilityError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === "object" && value !== null && BRAND in value;
  }
}

/** The text of anything that can be thrown. Never throws. */
export function messageOf(error: unknown): string {
  try {
    if (error instanceof Error) return String(error.message || error.name);
    return typeof error === "object" && error !== null ? JSON.stringify(error) : String(error);
  } catch {
    return "An error that cannot be shown as text";
  }
}

/** Whether an error has this `code`, be it Busbar's, Node's or a library's. */
export function hasCode(error: unknown, code: string): boolean {
  return typeof error === "object" && error !== null && "code" in error && error.code === code;
}
