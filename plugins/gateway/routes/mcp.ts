import type { FastifyInstance, FastifyRequest } from "fastify";
import { accessOfRequest } from "../access/guard.js";
import { enforce, objectionToCall, objectionToWorkspace } from "../access/policy.js";
import { explain } from "../failures.js";
import type { Gateway } from "../gateway.js";
import { relocateSchema } from "../openapi/relocate.js";
import { forbidden, invalid } from "../problems.js";
import { readObject } from "../requests/body.js";
import { isObject } from "../requests/json.js";
import type { KnownCapability, Snapshot } from "../snapshot.js";
import { callForRequest } from "./capabilities.js";

/** The first is the latest. Earlier versions than these require JSON-RPC batches or another transport. */
const VERSIONS = ["2025-11-25", "2025-06-18"];

type Outcome = { result: object } | { error: { code: number; message: string } };

/** MCP over Streamable HTTP with no sessions: each POST holds one message, and is answered with plain JSON. */
export function serveMcp(app: FastifyInstance, gateway: Gateway): void {
  for (const url of ["/mcp", "/api/workspaces/:workspace/mcp"]) {
    app.post(url, async (request, reply) => {
      enforce(objectionToWorkspace(accessOfRequest(request), request.workspace));
      const { origin } = request.headers;
      if (origin !== undefined && origin.replace(/^https?:\/\//, "") !== request.host) {
        throw forbidden("Origin names another site. MCP is not served to other sites' pages.");
      }
      const { jsonrpc, id, method, params } = readObject(gateway, request, "one JSON-RPC message");
      if (jsonrpc !== "2.0") throw invalid("jsonrpc", 'must be "2.0".');
      const version = request.headers["mcp-protocol-version"];
      if (method !== "initialize" && version !== undefined && !VERSIONS.includes(String(version))) {
        throw invalid("MCP-Protocol-Version", `is not supported. Use ${VERSIONS.join(" or ")}.`);
      }
      // A notification, or a response.
      if (id === undefined || method === undefined) return reply.code(202).send();
      return { jsonrpc, id, ...(await answer(gateway, request, method, isObject(params) ? params : {})) };
    });
  }
}

async function answer(
  gateway: Gateway,
  request: FastifyRequest,
  method: unknown,
  params: Record<string, unknown>,
): Promise<Outcome> {
  switch (method) {
    case "initialize": {
      const protocolVersion = VERSIONS.find((each) => each === params.protocolVersion) ?? VERSIONS[0];
      const serverInfo = { name: "busbar", version: gateway.plugin.version };
      return { result: { protocolVersion, capabilities: { tools: {} }, serverInfo } };
    }
    case "ping":
      return { result: {} };
    case "tools/list": {
      const snapshot = await gateway.directory.fresh();
      const offered = [...snapshot.capabilities.values()].filter((each) => isOffered(request, each, snapshot));
      return { result: { tools: offered.map(toolOf) } };
    }
    case "tools/call":
      return callTool(gateway, request, String(params.name), params.arguments ?? {});
    default:
      return { error: { code: -32601, message: "No such method. This server offers only tools." } };
  }
}

async function callTool(gateway: Gateway, request: FastifyRequest, key: string, input: unknown): Promise<Outcome> {
  const capability = await gateway.directory.find((snapshot) => {
    const known = snapshot.capabilities.get(key);
    return known && isOffered(request, known, snapshot) ? known : undefined;
  });
  if (!capability || !isObject(input)) {
    const message = capability ? "arguments must be an object." : `This token has no tool named ${key.slice(0, 255)}.`;
    return { error: { code: -32602, message } };
  }
  try {
    const output = await callForRequest(gateway, request, key, takesObject(capability) ? input : input.input);
    const content = [{ type: "text", text: JSON.stringify(output ?? null) }];
    return { result: { content, structuredContent: isObject(output) ? output : undefined } };
  } catch (error) {
    const { code, message, fieldErrors } = explain(gateway, request, error);
    return {
      result: { isError: true, content: [{ type: "text", text: JSON.stringify({ code, message, fieldErrors }) }] },
    };
  }
}

/** The kernel's controls are left out: a model that reads untrusted text should not install plugins or make tokens. */
function isOffered(request: FastifyRequest, capability: KnownCapability, snapshot: Snapshot): boolean {
  if (!capability.live || capability.isControl) return false;
  return objectionToCall(accessOfRequest(request), capability, snapshot) === undefined;
}

/** A tool's arguments are always an object, so any other input travels in the argument `input`. */
function takesObject({ spec: { input = true } }: KnownCapability): boolean {
  return typeof input === "boolean" || (input.type ?? "object") === "object";
}

function toolOf(capability: KnownCapability): object {
  const { key, spec, isCommand } = capability;
  const { input = {}, output } = spec;
  const inputSchema = takesObject(capability)
    ? objectSchema(input)
    : { type: "object", required: ["input"], properties: { input: relocateSchema(input, "#/properties/input") } };
  return {
    name: key,
    description: spec.description,
    inputSchema,
    outputSchema: isObject(output) && output.type === "object" ? objectSchema(output) : undefined,
    annotations: { readOnlyHint: !isCommand, idempotentHint: !isCommand || spec.idempotent },
  };
}

/** Clients refuse the whole list if one tool has `true` or `false` as the schema of a property. */
function objectSchema(schema: unknown): object {
  const { properties, ...rest } = isObject(schema) ? schema : {};
  const spelledOut = Object.entries(properties ?? {}).map(([name, each]) => [
    name,
    typeof each === "boolean" ? (each ? {} : { not: {} }) : each,
  ]);
  return { ...rest, type: "object", properties: Object.fromEntries(spelledOut) };
}
