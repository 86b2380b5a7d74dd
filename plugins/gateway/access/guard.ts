import rateLimit, { normalizeIP } from "@fastify/rate-limit";
import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Gateway } from "../gateway.js";
import { assertWorkspace, DEFAULT_WORKSPACE } from "../names.js";
import { forbidden, Problem, unauthenticated } from "../problems.js";
import { bearerOf } from "./authenticator.js";
import { enforce, objectionToPermission, objectionToWorkspace } from "./policy.js";
import type { Access } from "./roles.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** Whether the route takes requests with no token. By default it does not. */
    public?: boolean | ((request: FastifyRequest) => Promise<boolean>);
    /** Exempts a public route from the rate limit. */
    unlimited?: boolean;
    permission?: string;
    /** Whether a plugin's token may use the route. By default it may not. */
    forPlugins?: boolean;
  }
  interface FastifyRequest {
    /** Undefined on a public route. */
    access: Access | undefined;
    /** The one in the path; else the token's, if it has only one; else the default. */
    workspace: string;
  }
}

/** Admits or refuses each request before its body is read. A route is closed unless its `config` opens it. */
export async function guard(app: FastifyInstance, { authenticator, settings }: Gateway): Promise<void> {
  await app.register(rateLimit, { global: false });
  const { requestsPerMinute, anonymousRequestsPerMinute } = settings.limits;
  const countPrincipal = limiter(app, requestsPerMinute, (request) => accessOfRequest(request).id);
  const countAddress = limiter(app, anonymousRequestsPerMinute, (request) => normalizeIP(request.ip ?? ""));

  async function authenticate(request: FastifyRequest, token: string | undefined): Promise<Access> {
    // Guessing is counted before it costs a lookup. A known token is spared, as its address may be a shared proxy's.
    if (token === undefined || !authenticator.knows(token)) await countAddress(request);
    if (token !== undefined) return authenticator.authenticate(token);
    throw unauthenticated("Send Authorization: Bearer TOKEN. Make a token with: kernel token create --role admin");
  }

  app.decorateRequest("access", undefined);
  app.decorateRequest("workspace", DEFAULT_WORKSPACE);
  app.addHook("onRequest", async (request, reply) => {
    reply.header("x-request-id", request.id).header("x-content-type-options", "nosniff");
    const { config } = request.routeOptions;
    const { workspace } = request.params as { workspace?: string };
    if (workspace !== undefined) {
      assertWorkspace(workspace);
      request.workspace = workspace;
    }
    if (request.is404 || (typeof config.public === "function" ? await config.public(request) : config.public)) {
      if (!config.unlimited) await countAddress(request);
      return;
    }

    const token = bearerOf(request.headers.authorization);
    const access = (token && authenticator.recall(token)) || (await authenticate(request, token));
    request.access = access;
    await countPrincipal(request);
    if (access.plugin !== undefined && !config.forPlugins) {
      throw forbidden("A plugin's token can only call capabilities and publish events.");
    }
    if (workspace !== undefined) enforce(objectionToWorkspace(access, workspace));
    else if (access.workspaces?.length === 1) request.workspace = access.workspaces[0] as string;
    enforce(objectionToPermission(access, config.permission));
  });
}

/** The access of a request on a route that is not public. */
export function accessOfRequest({ access }: FastifyRequest): Access {
  if (!access) throw new Error("A public route asked for the request's access.");
  return access;
}

/** A function that counts a request under its key, and throws a 429 when the key is over the limit. */
function limiter(
  app: FastifyInstance,
  max: number,
  keyGenerator: (request: FastifyRequest) => string,
): (request: FastifyRequest) => Promise<void> {
  const count = app.createRateLimit({ max, timeWindow: 60_000, keyGenerator });
  return async (request) => {
    const result = await count(request);
    if (result.isAllowed || !result.isExceeded) return;
    const detail = `Over the limit of ${max} requests a minute. Try again in ${result.ttlInSeconds} s.`;
    throw new Problem(429, "RATE_LIMITED", detail, { headers: { "retry-after": String(result.ttlInSeconds) } });
  };
}
