import { CapabilityError } from "busbar/sdk";
import type { FastifyInstance } from "fastify";
import { hashOf } from "../access/authenticator.js";
import { accessOfRequest } from "../access/guard.js";
import type { Gateway } from "../gateway.js";
import { invalid, unauthenticated } from "../problems.js";
import { readObject } from "../requests/body.js";

export function serveTokens(app: FastifyInstance, gateway: Gateway): void {
  app.get("/api/token", { config: { forPlugins: true } }, async (request, reply) => {
    const { id, roles, permissions, workspaces, readOnly, expiresAt } = accessOfRequest(request);
    reply.header("cache-control", "no-store");
    // Infinity, and a JWT's expiry beyond the calendar, both come out as null.
    return { id, roles, permissions, workspaces, readOnly, expiresAt: new Date(expiresAt).toJSON() };
  });

  app.post("/api/token/exchange", { config: { public: true } }, async (request, reply) => {
    const { token } = readObject(gateway, request, "{ token }");
    if (typeof token !== "string") throw invalid("token", "is required. Give the one-time token as text.");
    reply.header("cache-control", "no-store");
    try {
      return await gateway.plugin.call("kernel.token.exchange", { hash: hashOf(token) });
    } catch (error) {
      throw error instanceof CapabilityError && error.code === "NOT_FOUND" ? unauthenticated(error.message) : error;
    }
  });
}
