import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { enforce, objectionToEndpoint, objectionToWorkspace } from "../access/policy.js";
import { badResponse, checkResponse } from "../endpoints/response.js";
import { type Match, matchRoute, methodsAt } from "../endpoints/router.js";
import type { Gateway } from "../gateway.js";
import { notFound, type Problem, unsupportedType, wrongMethod } from "../problems.js";
import { type Body, readBody } from "../requests/body.js";
import { contextOf, disconnectionOf, headersForPlugin } from "../requests/context.js";
import { assertValid, checkText, checkValue, describeErrors } from "../schemas.js";

interface Target {
  plugin: string;
  /** Below the plugin's prefix, and still percent-encoded. */
  path: string;
  method: string;
  match: Match | undefined;
}

declare module "fastify" {
  interface FastifyRequest {
    target: Target | undefined;
  }
}

/** The endpoints that plugins declare under `http`. Fastify's routes are fixed, so one wildcard leads to them all. */
export function serveEndpoints(app: FastifyInstance, gateway: Gateway): void {
  app.decorateRequest("target", undefined);
  for (const prefix of [gateway.settings.prefix, "/api/workspaces/:workspace/plugins"]) {
    const depth = prefix.split("/").length + 1;
    // An unknown endpoint counts as public, so that it is a 404 and not a 401.
    const isPublic = async (request: FastifyRequest): Promise<boolean> => {
      request.target = await findTarget(gateway, request, depth);
      return request.target.match?.route.spec.public ?? true;
    };
    for (const url of [`${prefix}/:plugin`, `${prefix}/:plugin/*`]) {
      app.route({
        method: ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"],
        url,
        config: { public: isPublic },
        handler: (request, reply) => forward(gateway, request, reply),
      });
    }
  }
}

async function findTarget({ directory }: Gateway, request: FastifyRequest, depth: number): Promise<Target> {
  const { plugin } = request.params as { plugin: string };
  const path = `/${(request.url.split("?", 1)[0] as string).split("/").slice(depth).join("/")}`;
  const method = request.method === "HEAD" ? "GET" : request.method;
  const match = await directory.find(({ plugins }) => {
    const known = plugins.get(plugin);
    return known?.live ? matchRoute(known.routes, method, path) : undefined;
  });
  return { plugin, path, method, match };
}

async function forward(gateway: Gateway, request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
  const target = request.target as Target;
  if (!target.match) throw await explainMiss(gateway, target);
  const { plugin, path, method } = target;
  const { route, params } = target.match;
  const { spec } = route;
  const { access, query } = request;
  if (access) enforce(objectionToWorkspace(access, request.workspace) ?? objectionToEndpoint(access, method, spec));

  const body = readBody(gateway, request);
  if (spec.params !== undefined) assertValid(await checkText(spec.params, params, "params"));
  if (spec.query !== undefined) assertValid(await checkText(spec.query, { ...(query as object) }, "query"));
  if (spec.body !== undefined) {
    if (body.bytes) throw unsupportedType("This endpoint's body has a schema. Send Content-Type: application/json.");
    assertValid(await checkValue(spec.body, body.text ?? body.json, "body"));
  }

  const options = contextOf(request);
  options.provider = plugin;
  options.signal = disconnectionOf(request);
  const input = {
    route: route.key,
    method,
    path,
    params,
    query,
    headers: headersForPlugin(request),
    body: encode(body),
  };
  const source = `${route.key} in ${plugin}`;
  const { status, headers, payload, value } = checkResponse(await gateway.plugin.call("$http", input, options), source);
  if (spec.response !== undefined && status < 300 && status !== 204) {
    const errors = await checkValue(spec.response, value, "body");
    if (errors.length > 0) throw badResponse(source, `does not match its schema: ${describeErrors(errors)}`);
  }
  return reply.code(status).headers(headers).send(payload);
}

async function explainMiss({ directory }: Gateway, { plugin, path, method }: Target): Promise<Problem> {
  const known = (await directory.current()).plugins.get(plugin);
  if (!known?.live) return notFound(`No plugin named ${plugin} is running. Look at kernel status.`);
  const allowed = methodsAt(known.routes, path);
  if (allowed.length > 0) return wrongMethod(method, allowed);
  return notFound(`${plugin} has no endpoint ${method} ${path}. /docs lists them all.`);
}

/** The form that the SDK's `$http` handler reads. */
function encode({ json, text, bytes }: Body): object {
  if (text !== undefined) return { text: Buffer.from(text).toString("base64") };
  return bytes ? { bytes: bytes.toString("base64") } : { json };
}
