import { CapabilityError } from "busbar/sdk";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { bearerOf, TOKEN_PREFIX } from "../access/authenticator.js";
import { claimsIssuer } from "../access/jwt.js";
import type { Gateway } from "../gateway.js";
import { internal, notFound, Problem } from "../problems.js";
import { bytesOf, isCompressed, isJsonType } from "../requests/body.js";
import { contextOf, headersForPlugin } from "../requests/context.js";
import { assertDepth } from "../requests/json.js";

/** Webhooks need no token: the plugin checks the sender's signature over the bytes, which it gets unchanged. */
export function serveWebhooks(app: FastifyInstance, gateway: Gateway): void {
  for (const url of ["/api/webhooks/:plugin", "/api/workspaces/:workspace/webhooks/:plugin"]) {
    app.post<{ Params: { plugin: string } }>(url, { config: { public: true } }, async (request) => {
      const provider = request.params.plugin;
      await assertReceiving(gateway, provider);
      const bytes = bytesOf(request) ?? Buffer.alloc(0);
      if (isJsonType(request.headers["content-type"]) && !isCompressed(request)) {
        assertDepth(bytes, gateway.settings.limits.jsonDepth);
      }
      const input = { headers: headersOf(gateway, request), bytes: bytes.toString("base64") };
      try {
        await gateway.plugin.call("$webhook", input, { ...contextOf(request), provider });
      } catch (error) {
        const isRefusal = error instanceof CapabilityError && error.code === "WEBHOOK_UNAUTHENTICATED";
        throw isRefusal ? new Problem(401, error.code, error.message) : internal(error);
      }
      return { code: "SUCCESS" };
    });
  }
}

async function assertReceiving({ directory }: Gateway, id: string): Promise<void> {
  const receiver = await directory.find(({ plugins }) => {
    const known = plugins.get(id);
    return known?.live && known.manifest.webhook ? known : undefined;
  });
  if (receiver) return;
  // Some senders give up on a 404, and try again after a 503.
  if ((await directory.current()).plugins.get(id)?.manifest.webhook) {
    throw new Problem(503, "UNAVAILABLE", `${id} is not running. Send the webhook again later.`);
  }
  throw notFound(`No plugin named ${id} takes webhooks. Check the id, and that its manifest has webhook: true.`);
}

/** Some senders prove themselves with Authorization, so it is kept unless it could open the gateway. */
function headersOf({ settings }: Gateway, request: FastifyRequest): Record<string, string> {
  const headers = headersForPlugin(request);
  const { authorization } = request.headers;
  if (authorization === undefined || authorization.includes(TOKEN_PREFIX)) return headers;
  if (settings.jwt && claimsIssuer(bearerOf(authorization) ?? authorization, settings.jwt)) return headers;
  return { ...headers, authorization };
}
