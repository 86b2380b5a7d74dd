import { STATUS_CODES } from "node:http";
import { CapabilityError, type FieldError } from "busbar/sdk";

export const PROBLEM_TYPE = "application/problem+json; charset=utf-8";

/** A plugin's own codes are 422: the request was understood, and declined. */
const STATUS_OF_CODE = new Map([
  ["INVALID_INPUT", 400],
  ["FORBIDDEN", 403],
  ["NOT_FOUND", 404],
  ["UNKNOWN_CAPABILITY", 404],
  ["CONFLICT", 409],
  ["PAYLOAD_TOO_LARGE", 413],
  ["INVALID_OUTPUT", 502],
  ["UNAVAILABLE", 503],
  ["OVERLOADED", 503],
  ["CANCELLED", 503],
  ["DEADLINE_EXCEEDED", 504],
]);

/** A refusal whose message is safe to show to the client. */
export class Problem extends Error {
  readonly status: number;
  readonly code: string;
  readonly fieldErrors: FieldError[];
  readonly headers: Record<string, string>;

  constructor(
    status: number,
    code: string,
    detail: string,
    extras: { fieldErrors?: FieldError[]; headers?: Record<string, string>; cause?: unknown } = {},
  ) {
    super(detail, { cause: extras.cause });
    this.status = status;
    this.code = code;
    this.fieldErrors = extras.fieldErrors ?? [];
    this.headers = extras.headers ?? {};
  }

  /** The RFC 9457 document. */
  document(requestId?: string): Record<string, unknown> {
    const { status, code, message: detail, fieldErrors } = this;
    return { type: "about:blank", title: STATUS_CODES[status], status, code, detail, fieldErrors, requestId };
  }
}

/** What the client is told about any error. The text of an unexpected one stays in `cause`, for the log. */
export function problemOf(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (!(error instanceof CapabilityError) || error.code === "INTERNAL") return internal(error);
  const status = STATUS_OF_CODE.get(error.code) ?? 422;
  const headers: Record<string, string> = status === 503 ? { "retry-after": "1" } : {};
  return new Problem(status, error.code, error.message, { fieldErrors: error.fieldErrors, headers });
}

export function internal(cause: unknown): Problem {
  return new Problem(500, "INTERNAL", "The request failed. The kernel's log has the cause, under its requestId.", {
    cause,
  });
}

/** `message` continues a sentence that begins with the field's name. */
export function invalid(field: string, message: string): Problem {
  return new Problem(400, "INVALID_INPUT", `${field || "The body"} ${message}`, { fieldErrors: [{ field, message }] });
}

export function unauthenticated(detail: string): Problem {
  return new Problem(401, "UNAUTHENTICATED", detail, { headers: { "www-authenticate": "Bearer" } });
}

export function forbidden(detail: string): Problem {
  return new Problem(403, "FORBIDDEN", detail);
}

export function notFound(detail: string): Problem {
  return new Problem(404, "NOT_FOUND", detail);
}

export function wrongMethod(method: string, allowed: string[]): Problem {
  const allow = allowed.join(", ");
  return new Problem(405, "METHOD_NOT_ALLOWED", `This path does not take ${method}. Use ${allow}.`, {
    headers: { allow },
  });
}

export function unsupportedType(detail: string): Problem {
  return new Problem(415, "UNSUPPORTED_MEDIA_TYPE", detail);
}
