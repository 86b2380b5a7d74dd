import { createHmac, randomUUID } from "node:crypto";
import { CapabilityError, messageOf } from "../../proto/errors.js";
import { parseOr } from "../../proto/failures.js";
import type { ServiceAccess } from "../../proto/lifecycle.js";
import type { Context, EventContext } from "../api/context.js";

export interface Answer {
  status: number;
  ok: boolean;
  text: string;
  /** The body, if it is a JSON object. */
  json: { data?: unknown; errorCode?: unknown; message?: unknown } | undefined;
}

interface Request {
  url: string;
  access: ServiceAccess;
  path: string;
  body: unknown;
  ctx: Context;
  /** The most bytes of answer to read. */
  limit: number;
}

/**
 * Sends one signed request. The signature is that of Standard Webhooks, which covers the id, the time and the body. So
 * that it covers the path and the context too, the id is those, as base64url JSON.
 */
export async function post({ url, access, path, body, ctx, limit }: Request): Promise<Answer> {
  const { workspace, principal, caller, requestId, locale, deadline, attempt } = ctx as EventContext;
  const context = { nonce: randomUUID(), path, workspace, principal, caller, requestId, locale, deadline, attempt };
  const id = Buffer.from(JSON.stringify(context)).toString("base64url");
  const timestamp = String(Math.floor(Date.now() / 1000));
  const text = JSON.stringify(body);
  const key = Buffer.from(access.secret.slice("whsec_".length), "base64");
  const headers = {
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": `v1,${createHmac("sha256", key).update(`${id}.${timestamp}.${text}`).digest("base64")}`,
    "busbar-workspace": workspace,
    traceparent: ctx.traceparent,
    ...(access.url ? { "busbar-url": access.url, "busbar-token": access.token } : {}),
  };
  try {
    // A redirect would carry the token to wherever it points.
    const response = await fetch(url + path, {
      method: "POST",
      headers,
      body: text,
      signal: ctx.signal,
      redirect: "manual",
    });
    return await read(response, limit);
  } catch (error) {
    if (error instanceof CapabilityError) throw error;
    throw new CapabilityError(
      "UNAVAILABLE",
      `${new URL(url).origin} cannot be reached: ${messageOf((error as Error).cause ?? error)}.`,
    );
  }
}

/** Any answer will do, a 404 too, so that a service need not have the route. */
export async function isReachable(url: string, timeout: number): Promise<boolean> {
  try {
    const response = await fetch(`${url}/health`, { signal: AbortSignal.timeout(timeout), redirect: "manual" });
    await response.body?.cancel();
    return true;
  } catch {
    return false;
  }
}

async function read({ status, ok, body }: Response, limit: number): Promise<Answer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    length += chunk.length;
    if (length > limit)
      throw new CapabilityError("PAYLOAD_TOO_LARGE", `The service's answer is larger than ${limit} bytes.`);
    chunks.push(chunk);
  }
  const text = Buffer.concat(chunks).toString();
  const value = parseOr<unknown>(text, undefined);
  return {
    status,
    ok,
    text,
    json: typeof value === "object" && value !== null && !Array.isArray(value) ? value : undefined,
  };
}
