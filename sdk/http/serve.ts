import { CapabilityError } from "../../proto/errors.js";
import type { Manifest } from "../../proto/manifest.js";
import type { Context } from "../api/context.js";
import type { PluginDefinition } from "../api/definition.js";
import type { HttpRequest, HttpResponse } from "../api/http.js";
import type { Untyped } from "../api/registry.js";
import { parseWebhookPayload } from "./webhook-payload.js";

/** At most one field is set. Text is base64 too, because JSON's escapes could make it six times as long. */
interface WireBody {
  json?: unknown;
  text?: string;
  bytes?: string;
}

/** The input of `$http`. `route` is the manifest's key for the endpoint. */
type WireRequest = Omit<HttpRequest, "body"> & { route: string; body: WireBody };

/** The input of `$webhook`. */
interface WireWebhook {
  headers: Record<string, string>;
  bytes: string;
}

type Handler = (input: Untyped, ctx: Context) => unknown;

/** The handlers of `$http` and `$webhook`, through which the gateway reaches a plugin, as far as it declares them. */
export function httpHandlers(definition: PluginDefinition, manifest: Manifest): Record<string, Handler> {
  const handlers: Record<string, Handler> = {};
  if (Object.keys(manifest.http).length > 0) {
    const endpoints = new Map(Object.entries(definition.http ?? {}));
    handlers.$http = async ({ route, method, path, params, query, headers, body }: WireRequest, ctx) => {
      const endpoint = endpoints.get(route);
      // The gateway can be a moment behind an upgrade that removed the endpoint.
      if (!endpoint) throw new CapabilityError("NOT_FOUND", `${manifest.id} has no endpoint ${route}.`);
      return encodeResponse(route, await endpoint({ method, path, params, query, headers, body: decode(body) }, ctx));
    };
  }
  if (manifest.webhook) {
    handlers.$webhook = async ({ headers, bytes }: WireWebhook, ctx) => {
      const rawBody = Buffer.from(bytes, "base64");
      const payload = parseWebhookPayload(rawBody, headers["content-type"]);
      await definition.webhook?.({ rawBody, payload, headers }, ctx);
      return null;
    };
  }
  return handlers;
}

function decode({ json, text, bytes }: WireBody): unknown {
  if (text !== undefined) return Buffer.from(text, "base64").toString();
  return bytes === undefined ? json : Buffer.from(bytes, "base64");
}

/** The gateway checks the status and the headers, since it cannot trust this process to have done so. */
function encodeResponse(route: string, result: unknown): Omit<HttpResponse, "body"> & { body: WireBody } {
  const response = result ?? {};
  if (!isResponse(response)) {
    const remedy = "Return { status, headers, body }, with the data under body.";
    throw new CapabilityError("INVALID_OUTPUT", `The handler of ${route} did not return a response. ${remedy}`);
  }
  return { status: response.status, headers: response.headers, body: encode(response.body) };
}

function isResponse(value: unknown): value is HttpResponse {
  if (typeof value !== "object" || Array.isArray(value)) return false;
  for (const field in value) if (field !== "status" && field !== "headers" && field !== "body") return false;
  return true;
}

function encode(body: unknown): WireBody {
  if (typeof body === "string") return { text: Buffer.from(body).toString("base64") };
  if (body instanceof ArrayBuffer) return { bytes: Buffer.from(body).toString("base64") };
  if (!ArrayBuffer.isView(body)) return { json: body };
  return { bytes: Buffer.from(body.buffer, body.byteOffset, body.byteLength).toString("base64") };
}
