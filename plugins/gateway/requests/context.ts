import { setMaxListeners } from "node:events";
import type { Socket } from "node:net";
import type { CallOptions } from "busbar/sdk";
import type { FastifyRequest } from "fastify";

const LANGUAGE = /^\s*([a-z]{2,3}(?:-[a-z\d]{2,8}){0,3})\s*(?:[,;]|$)/i;

const disconnections = new WeakMap<Socket, AbortSignal>();

/** What a request passes on to the work that it causes. */
export function contextOf(request: FastifyRequest): CallOptions {
  const { traceparent, tracestate, "accept-language": languages } = request.headers;
  return {
    workspace: request.workspace,
    principal: request.access?.principal,
    requestId: request.id,
    locale: languages === undefined ? undefined : LANGUAGE.exec(languages)?.[1],
    traceparent: traceparent as string | undefined,
    tracestate: tracestate as string | undefined,
  };
}

/** Aborts when the client goes away. All the requests of one connection share it, so it costs them nothing. */
export function disconnectionOf({ socket }: FastifyRequest): AbortSignal {
  let signal = disconnections.get(socket);
  if (!signal) {
    const controller = new AbortController();
    signal = controller.signal;
    setMaxListeners(0, signal);
    if (socket.destroyed) controller.abort();
    else socket.once("close", () => controller.abort());
    disconnections.set(socket, signal);
  }
  return signal;
}

/** The headers that a plugin may see: all but the caller's credentials. */
export function headersForPlugin({ headers }: FastifyRequest): Record<string, string> {
  const visible: Record<string, string> = {};
  for (const name in headers) {
    if (name !== "authorization" && name !== "proxy-authorization" && name !== "cookie") {
      visible[name] = String(headers[name]);
    }
  }
  return visible;
}
