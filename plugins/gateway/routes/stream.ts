import type { ServerResponse } from "node:http";
import type { BusEvent } from "busbar/sdk";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { bearerOf, TRUST_TIME } from "../access/authenticator.js";
import { accessOfRequest } from "../access/guard.js";
import { objectionToWorkspace } from "../access/policy.js";
import { type Access, holds } from "../access/roles.js";
import type { Gateway } from "../gateway.js";
import { isPrivileged } from "../names.js";
import { invalid, Problem } from "../problems.js";

const HEARTBEAT_INTERVAL = 15_000;
/** A client that falls this many bytes behind is dropped, so that it cannot fill the gateway's memory. */
const MAX_UNSENT = 8 * 2 ** 20;

/** Live events as server-sent events: of one workspace, or of all that the token reaches. */
export function serveEventStream(app: FastifyInstance, gateway: Gateway): void {
  const { streams } = gateway.settings.limits;
  let open = 0;
  for (const url of ["/api/events/stream", "/api/workspaces/:workspace/events/stream"]) {
    app.get(url, { config: { permission: "events.read" }, exposeHeadRoute: false }, async (request, reply) => {
      if (open >= streams) throw new Problem(503, "OVERLOADED", `The limit of ${streams} open streams is reached.`);
      if (request.socket.destroyed) return reply.hijack();
      const closed = new AbortController();
      open++;
      reply.raw.once("close", () => {
        open--;
        closed.abort();
      });
      await stream(gateway, request, reply, closed.signal);
    });
  }
}

async function stream(
  gateway: Gateway,
  request: FastifyRequest,
  reply: FastifyReply,
  signal: AbortSignal,
): Promise<void> {
  const access = accessOfRequest(request);
  const { workspace } = request.params as { workspace?: string };
  const { pattern = ">" } = request.query as { pattern?: unknown };
  if (typeof pattern !== "string") throw invalid("pattern", "is given more than once. Open one stream for each.");

  const response = reply.raw;
  const begin = (): void => {
    if (response.headersSent) return;
    reply.hijack();
    reply.headers({ "content-type": "text/event-stream", "cache-control": "no-store", "x-accel-buffering": "no" });
    response.writeHead(200, reply.getHeaders() as Record<string, string>).write(": listening\n\n");
  };
  const end = (): void => {
    begin();
    response.end();
  };
  const show = (event: BusEvent): void => {
    if (!maySee(access, event)) return;
    begin();
    write(response, `data: ${JSON.stringify(event)}\n\n`);
  };

  gateway.authenticator.watch((tokenId) => tokenId === access.tokenId && end(), signal);
  gateway.stopping.addEventListener("abort", end, { signal });
  await gateway.plugin.tail(pattern, show, { workspace, signal });
  begin();
  if (signal.aborted) return;

  // Checking the token again ends the stream on expiry, and on a revocation whose event was missed.
  const token = bearerOf(request.headers.authorization) as string;
  const recheck = setInterval(() => {
    if (!gateway.authenticator.recall(token)) gateway.authenticator.authenticate(token).catch(end);
  }, TRUST_TIME);
  const heartbeat = setInterval(() => write(response, ": alive\n\n"), HEARTBEAT_INTERVAL);
  signal.addEventListener("abort", () => {
    clearInterval(recheck);
    clearInterval(heartbeat);
  });
}

function maySee(access: Access, { key, workspace }: BusEvent): boolean {
  if (Date.now() >= access.expiresAt) return false;
  return isPrivileged(key) ? holds(access, "kernel.read") : objectionToWorkspace(access, workspace) === undefined;
}

function write(response: ServerResponse, text: string): void {
  if (response.writableLength > MAX_UNSENT) response.destroy();
  else if (!response.writableEnded) response.write(text);
}
