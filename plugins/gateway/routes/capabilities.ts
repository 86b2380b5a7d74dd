import type { FastifyInstance, FastifyRequest } from "fastify";
import { accessOfRequest } from "../access/guard.js";
import { enforce, objectionToCall, objectionToKind, objectionToWorkspace } from "../access/policy.js";
import type { Access } from "../access/roles.js";
import type { Gateway } from "../gateway.js";
import { invalid, notFound, Problem } from "../problems.js";
import { readJson } from "../requests/body.js";
import { contextOf, disconnectionOf } from "../requests/context.js";
import { isObject } from "../requests/json.js";

/** An install or a restart waits for plugins to start, which may outlast an ordinary call's deadline. */
const CONTROL_COMMAND_TIMEOUT = 300_000;

const RESOURCE_CAPABILITY = /^resources\.(create|read|list|update|delete)$/;

export function serveCapabilities(app: FastifyInstance, gateway: Gateway): void {
  app.post<{ Params: { key: string } }>(
    "/api/workspaces/:workspace/capabilities/:key",
    { config: { forPlugins: true } },
    async (request, reply) => {
      const input = readJson(gateway, request);
      const output = await callForRequest(gateway, request, request.params.key, input === undefined ? {} : input);
      reply.type("application/json; charset=utf-8");
      return JSON.stringify(output ?? null);
    },
  );
}

/** Calls a capability or a control if the request's token may. Every route that calls for a client goes through it. */
export async function callForRequest(
  gateway: Gateway,
  request: FastifyRequest,
  key: string,
  input: unknown,
): Promise<unknown> {
  const { directory, plugin, authenticator } = gateway;
  const access = accessOfRequest(request);
  const capability = await directory.find(({ capabilities }) => capabilities.get(key));
  if (!capability)
    throw new Problem(404, "UNKNOWN_CAPABILITY", `No plugin serves ${key}. /docs lists the capabilities.`);
  const snapshot = await directory.current();
  enforce(objectionToWorkspace(access, request.workspace) ?? objectionToCall(access, capability, snapshot));
  if (RESOURCE_CAPABILITY.test(key)) await authorizeKind(gateway, access, input);

  const options = contextOf(request);
  if (!capability.isControl || !capability.isCommand) {
    options.signal = disconnectionOf(request);
    return plugin.call(key, input, options);
  }
  // The client's next request must see what this one did, even if the kernel's event about it is still on its way.
  try {
    const output = await plugin.call(key, input, { ...options, timeout: CONTROL_COMMAND_TIMEOUT });
    if (key === "kernel.token.revoke") authenticator.revoke(output.id);
    return output;
  } finally {
    if (key.startsWith("kernel.plugin.")) directory.invalidate();
  }
}

async function authorizeKind({ directory }: Gateway, access: Access, input: unknown): Promise<void> {
  const name = isObject(input) ? input.kind : undefined;
  if (typeof name !== "string") throw invalid("kind", "is required. Name a kind that a plugin declares.");
  const kind = await directory.find(({ kinds }) => kinds.get(name));
  if (!kind) throw notFound(`No plugin declares the kind ${name.slice(0, 100)} under resources.`);
  enforce(objectionToKind(access, kind));
}
