import type { FastifyRequest } from "fastify";
import type { Gateway } from "../gateway.js";
import { invalid, unsupportedType } from "../problems.js";
import { isObject, parseJson } from "./json.js";

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const TEXT_TYPE = /^(text\/|application\/(x-www-form-urlencoded|([\w.-]+\+)?xml)\s*(;|$))/i;

/** A body by its media type. At most one field is set, and none for an empty body. */
export interface Body {
  json?: unknown;
  text?: string;
  bytes?: Buffer;
}

export function readBody(gateway: Gateway, request: FastifyRequest): Body {
  const bytes = bytesOf(request);
  if (!bytes) return {};
  const type = request.headers["content-type"] ?? "";
  if (isJsonType(type)) return { json: readJson(gateway, request) };
  return TEXT_TYPE.test(type) && !isCompressed(request) ? { text: decodeText(bytes, type) } : { bytes };
}

/** The JSON in the body, or undefined when it is empty. Any other media type is a 415. */
export function readJson({ settings }: Gateway, request: FastifyRequest): unknown {
  const bytes = bytesOf(request);
  if (!bytes) return undefined;
  if (!isJsonType(request.headers["content-type"] ?? "application/json")) {
    throw unsupportedType("This route takes JSON. Send Content-Type: application/json.");
  }
  if (isCompressed(request)) throw unsupportedType("Content-Encoding is not supported. Send the JSON uncompressed.");
  return parseJson(bytes, settings.limits.jsonDepth);
}

/** The JSON object in the body. `shape` names its fields, for the error message. */
export function readObject(gateway: Gateway, request: FastifyRequest, shape: string): Record<string, unknown> {
  const body = readJson(gateway, request);
  if (!isObject(body)) throw invalid("", `must be a JSON object: ${shape}.`);
  return body;
}

/** The body as it arrived, or undefined when it is empty. */
export function bytesOf({ body }: FastifyRequest): Buffer | undefined {
  return body instanceof Buffer && body.length > 0 ? body : undefined;
}

export function isJsonType(contentType: string | undefined): boolean {
  return contentType !== undefined && JSON_TYPE.test(contentType);
}

export function isCompressed({ headers }: FastifyRequest): boolean {
  return (headers["content-encoding"] ?? "identity") !== "identity";
}

function decodeText(bytes: Buffer, contentType: string): string {
  const charset = /;\s*charset="?([\w.:-]+)/i.exec(contentType)?.[1] ?? "utf-8";
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    throw invalid("", `cannot be read as ${charset}. Send UTF-8, or send bytes as application/octet-stream.`);
  }
}
