import { validateHeaderName, validateHeaderValue } from "node:http";
import { Problem } from "../problems.js";
import { isObject } from "../requests/json.js";

/** Whatever a plugin answers has no origin and loads nothing, so it can never read what the console holds. */
const POLICY = "sandbox allow-scripts; default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:";

/** Headers that frame the message, or that would bind the whole origin and not one response. */
const RESERVED_HEADERS = new Set([
  "alt-svc",
  "clear-site-data",
  "connection",
  "content-length",
  "content-security-policy",
  "keep-alive",
  "nel",
  "report-to",
  "service-worker-allowed",
  "strict-transport-security",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
  "x-content-type-options",
  "x-request-id",
]);

export interface CheckedResponse {
  status: number;
  headers: Record<string, string | string[]>;
  /** Ready to send. */
  payload: string | Buffer | undefined;
  /** The body when it is JSON or text, for its schema. */
  value: unknown;
}

/** Checks a plugin's answer to `$http`, which may hold anything. Throws a 502 that names `source` and the fault. */
export function checkResponse(answer: unknown, source: string): CheckedResponse {
  if (!isObject(answer)) throw badResponse(source, "is not { status, headers, body }");
  const { status = 200, headers: given = {}, body } = answer;
  if (typeof status !== "number" || !Number.isInteger(status) || status < 200 || status > 599) {
    throw badResponse(source, `has the status ${shown(status)}. Use a whole number from 200 to 599`);
  }
  if (!isObject(given)) throw badResponse(source, "has headers that are not an object");

  const { type, payload, value } = decode(isObject(body) ? body : {});
  const headers: CheckedResponse["headers"] = { "content-security-policy": POLICY };
  if (type) headers["content-type"] = type;
  for (const [name, content] of Object.entries(given)) {
    if (!isValidHeader(name, content)) {
      throw badResponse(source, `has an invalid header ${shown(name)}. Use plain text with no line breaks`);
    }
    const lowered = name.toLowerCase();
    if (!RESERVED_HEADERS.has(lowered)) headers[lowered] = Array.isArray(content) ? content.map(String) : `${content}`;
  }
  return { status, headers, payload: status === 204 || status === 304 ? undefined : payload, value };
}

export function badResponse(source: string, fault: string): Problem {
  const detail = `The response of ${source} ${fault}.`;
  return new Problem(502, "INVALID_OUTPUT", detail, { cause: detail });
}

function decode({ json, text, bytes }: Record<string, unknown>): Partial<CheckedResponse> & { type?: string } {
  if (json !== undefined)
    return { type: "application/json; charset=utf-8", payload: JSON.stringify(json), value: json };
  if (typeof bytes === "string") return { type: "application/octet-stream", payload: Buffer.from(bytes, "base64") };
  if (typeof text !== "string") return {};
  const value = Buffer.from(text, "base64").toString();
  return { type: "text/plain; charset=utf-8", payload: value, value };
}

function isValidHeader(name: string, content: unknown): boolean {
  // Fastify reads these two itself, and expects one value.
  if (Array.isArray(content) && /^content-(type|encoding)$/i.test(name)) return false;
  try {
    validateHeaderName(name);
    for (const each of [content].flat()) {
      if (typeof each !== "string" && typeof each !== "number") return false;
      validateHeaderValue(name, String(each));
    }
    return true;
  } catch {
    return false;
  }
}

function shown(value: unknown): string {
  return JSON.stringify(value).slice(0, 100);
}
