import type { JsonSchema } from "../kernel-shapes.js";
import type { Operation } from "./builder.js";

export const TEXT = { type: "string" };
export const WHOLE_NUMBER = { type: "integer" };
const TEXT_OR_NUMBER = { type: ["string", "number"] };
const BOOLEAN = { type: "boolean" };

export function objectOf(properties: Record<string, JsonSchema>, required?: string[]): JsonSchema {
  return { type: "object", properties, ...(required && { required }) };
}

export const PROBLEM = {
  schema: objectOf(
    {
      type: TEXT,
      title: TEXT,
      status: WHOLE_NUMBER,
      code: TEXT,
      detail: TEXT,
      fieldErrors: { type: "array", items: objectOf({ field: TEXT, message: TEXT }) },
      requestId: TEXT,
    },
    ["type", "title", "status", "code", "detail"],
  ),
};

const STREAM = { permissions: ["events.read"], query: objectOf({ pattern: TEXT }), responseType: "text/event-stream" };

const OPERATIONS: Omit<Operation, "tag">[] = [
  {
    route: "POST /api/workspaces/{workspace}/events/publish",
    summary: "Publishes an event or a CloudEvent, and answers once it is stored.",
    permissions: ["events.publish"],
    headers: objectOf({ "Idempotency-Key": TEXT }),
    body: objectOf(
      {
        eventKey: TEXT,
        payload: {},
        schemaVersion: TEXT_OR_NUMBER,
        actor: {},
        partitionKey: TEXT,
        delay: TEXT_OR_NUMBER,
      },
      ["eventKey"],
    ),
    alsoAccepts: ["application/cloudevents+json"],
    response: objectOf({ code: { const: "SUCCESS" }, id: TEXT, duplicate: BOOLEAN }, ["code", "id", "duplicate"]),
  },
  { route: "GET /api/workspaces/{workspace}/events/stream", summary: "Streams one workspace's events.", ...STREAM },
  { route: "GET /api/events/stream", summary: "Streams the events of every workspace of the token.", ...STREAM },
  { route: "GET /api/plugins", summary: "Lists the plugins.", response: { type: "array" } },
  { route: "GET /api/token", summary: "Shows the token's own principal and permissions." },
  {
    route: "POST /api/token/exchange",
    summary: "Exchanges a one-time token for an ordinary one.",
    public: true,
    body: objectOf({ token: TEXT }, ["token"]),
  },
  { route: "POST /mcp", summary: "Offers the token's capabilities as MCP tools.", body: true },
  {
    route: "GET /health",
    summary: "Liveness and readiness; with kernel.read, each plugin's health too.",
    public: true,
  },
  { route: "GET /health/live", summary: "Answers whenever the gateway runs.", public: true },
  { route: "GET /health/ready", summary: "Answers 200 once the kernel is ready, and 503 otherwise.", public: true },
  {
    route: "GET /metrics",
    summary: "Metrics for Prometheus.",
    permissions: ["kernel.read"],
    responseType: "text/plain",
  },
  { route: "GET /openapi.json", summary: "This document." },
];

/** The gateway's own routes. */
export const FIXED_OPERATIONS: Operation[] = OPERATIONS.map((operation) => ({ ...operation, tag: "gateway" }));
