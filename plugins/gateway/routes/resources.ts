import type { FastifyInstance, FastifyRequest } from "fastify";
import type { Gateway } from "../gateway.js";
import { invalid } from "../problems.js";
import { readObject } from "../requests/body.js";
import { callForRequest } from "./capabilities.js";

const COLLECTION = "/api/workspaces/:workspace/resources/:kind";
const ITEM = `${COLLECTION}/:name`;

/** REST routes over the `resources.*` capabilities. */
export function serveResources(app: FastifyInstance, gateway: Gateway): void {
  const call = (request: FastifyRequest, action: string, fields: object = {}): Promise<unknown> => {
    const { kind, name } = request.params as { kind: string; name?: string };
    return callForRequest(gateway, request, `resources.${action}`, { kind, name, ...fields });
  };

  app.get<{ Querystring: { after?: string } }>(COLLECTION, (request) =>
    call(request, "list", { after: request.query.after, limit: wholeNumberIn(request, "limit") }),
  );
  app.post(COLLECTION, async (request, reply) => {
    const { name, spec } = readObject(gateway, request, "{ name, spec }");
    const created = await call(request, "create", { name, spec });
    const location = `${request.url.split("?", 1)[0]}/${encodeURIComponent((created as { name: string }).name)}`;
    return reply.code(201).header("location", location).send(created);
  });
  app.get(ITEM, (request) => call(request, "read"));
  app.put(ITEM, async (request) => {
    const { spec, version } = readObject(gateway, request, "{ spec, version }");
    return call(request, "update", { spec, version });
  });
  app.delete(ITEM, async (request, reply) => {
    await call(request, "delete", { version: wholeNumberIn(request, "version") });
    return reply.code(204).send();
  });
}

function wholeNumberIn(request: FastifyRequest, field: string): number | undefined {
  const text = (request.query as Record<string, unknown>)[field];
  if (text === undefined) return undefined;
  if (typeof text === "string" && /^\d{1,15}$/.test(text)) return Number(text);
  throw invalid(field, "must be one whole number.");
}
