import { createHash } from "node:crypto";
import type { PublishOptions } from "busbar/sdk";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { accessOfRequest } from "../access/guard.js";
import { enforce, objectionToPublish } from "../access/policy.js";
import type { Gateway } from "../gateway.js";
import type { Manifest } from "../kernel-shapes.js";
import { covers } from "../names.js";
import { invalid } from "../problems.js";
import { readObject } from "../requests/body.js";
import { type CloudEvent, readCloudEvent } from "../requests/cloud-events.js";
import { contextOf } from "../requests/context.js";
import { assertValid, checkValue } from "../schemas.js";

interface Submission {
  key: string;
  payload: unknown;
  options: PublishOptions;
  /** What the sender says makes this event the same as an earlier one. */
  identity?: string[];
}

export function servePublishing(app: FastifyInstance, gateway: Gateway): void {
  app.post("/api/workspaces/:workspace/events/publish", { config: { forPlugins: true } }, async (request) => {
    const access = accessOfRequest(request);
    const cloudEvent = readCloudEvent(gateway, request);
    const { key, payload, options, identity } = cloudEvent
      ? fromCloudEvent(cloudEvent)
      : fromEnvelope(gateway, request);
    const snapshot = await gateway.directory.current();
    enforce(objectionToPublish(access, key, snapshot));
    const publisher = access.plugin === undefined ? undefined : snapshot.plugins.get(access.plugin);
    if (publisher) await assertDeclaredPayload(publisher.manifest, key, payload);

    // All clients share the gateway's name on the bus. Hashing in the principal keeps one from suppressing another.
    const sameness = idempotencyKeyOf(request) ?? identity;
    const id =
      sameness &&
      createHash("sha256")
        .update(JSON.stringify([access.id, key, sameness]))
        .digest("hex");
    const published = await gateway.plugin.publish(key, payload, {
      ...contextOf(request),
      ...options,
      id: id?.slice(0, 32),
    });
    return { code: "SUCCESS", id: published.id, duplicate: published.duplicate };
  });
}

function fromEnvelope(gateway: Gateway, request: FastifyRequest): Submission {
  const shape = "{ eventKey, schemaVersion, actor, payload }";
  const { eventKey, payload, actor, schemaVersion, partitionKey, delay } = readObject(gateway, request, shape);
  const options = {
    actor,
    schemaVersion: textOrNumber("schemaVersion", schemaVersion),
    partitionKey: textOrNumber("partitionKey", partitionKey)?.toString(),
    delay: textOrNumber("delay", delay),
  };
  return { key: keyIn("eventKey", eventKey), payload, options };
}

function fromCloudEvent({ attributes, data }: CloudEvent): Submission {
  const { type, source, id, partitionkey, traceparent, tracestate } = attributes;
  const headers = Object.fromEntries(Object.entries(attributes).map(([name, value]) => [`ce-${name}`, value]));
  const options = { headers, partitionKey: partitionkey, ...(traceparent && { traceparent, tracestate }) };
  return { key: keyIn("type", type), payload: data, options, identity: [source, id] };
}

function keyIn(field: string, value: unknown): string {
  if (typeof value === "string" && value.length <= 255 && /^[\w-]+(\.[\w-]+)*$/.test(value)) return value;
  throw invalid(field, "must be an event key: letters, digits, - and _ in parts joined by dots, such as order.placed.");
}

function textOrNumber(field: string, value: unknown): string | number | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === "string" || typeof value === "number") return value;
  throw invalid(field, "must be text or a number.");
}

function idempotencyKeyOf({ headers }: FastifyRequest): string[] | undefined {
  const given = headers["idempotency-key"];
  if (given === "") throw invalid("Idempotency-Key", "is empty. Give a unique text, or leave the header out.");
  return given === undefined ? undefined : [String(given)];
}

/** A service publishes through the gateway, so the gateway holds it to the schemas of its own manifest. */
async function assertDeclaredPayload({ publishes }: Manifest, key: string, payload: unknown): Promise<void> {
  for (const [pattern, { schema }] of Object.entries(publishes)) {
    if (schema !== undefined && covers(pattern, key)) assertValid(await checkValue(schema, payload, "payload"));
  }
}
