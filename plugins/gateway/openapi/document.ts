import type { KnownCapability, KnownKind, KnownPlugin, Snapshot } from "../snapshot.js";
import { buildParts, type Operation } from "./builder.js";
import { FIXED_OPERATIONS, objectOf, PROBLEM, TEXT, WHOLE_NUMBER } from "./fixed.js";
import { relocateSchema } from "./relocate.js";

const IN_WORKSPACE = "/api/workspaces/{workspace}";

/** The OpenAPI 3.1 document for the plugins that are live. An operation's permissions stand in its `security`. */
export function describeApi(snapshot: Snapshot, prefix: string, version: string): object {
  const capabilities = [...snapshot.capabilities.values()].filter((capability) => capability.live);
  const kinds = [...snapshot.kinds].filter(([, { owner }]) => snapshot.plugins.get(owner)?.live);
  const { paths, schemas } = buildParts([
    ...[...snapshot.plugins.values()].flatMap((plugin) => (plugin.live ? operationsOfPlugin(plugin, prefix) : [])),
    ...capabilities.filter((capability) => !capability.isControl).map(operationOfCapability),
    ...kinds.flatMap(([name, kind]) => operationsOfKind(name, kind)),
    ...FIXED_OPERATIONS,
    ...capabilities.filter((capability) => capability.isControl).map(operationOfCapability),
  ]);
  return {
    openapi: "3.1.0",
    info: { title: "Busbar", version, description: "The endpoints and capabilities of the plugins that run now." },
    servers: [{ url: "/" }],
    paths,
    components: {
      schemas,
      responses: { Problem: { description: "A problem document", content: { "application/problem+json": PROBLEM } } },
      securitySchemes: {
        bearer: { type: "http", scheme: "bearer", description: "From kernel token create, or a JWT." },
      },
    },
  };
}

function operationsOfPlugin({ manifest: { id, webhook }, routes }: KnownPlugin, prefix: string): Operation[] {
  const operations = routes.map(({ method, path, spec }): Operation => {
    const takesBody = method !== "GET" && method !== "DELETE";
    return {
      ...spec,
      route: `${method} ${prefix}/${id}${path}`,
      tag: id,
      summary: spec.description,
      permissions: [spec.permission],
      body: spec.body ?? (takesBody || undefined),
      alsoAccepts: spec.body === undefined ? ["*/*"] : [],
    };
  });
  if (webhook) {
    const summary = "Receives a webhook. The plugin checks the sender's signature.";
    operations.push({
      route: `POST /api/webhooks/${id}`,
      tag: id,
      summary,
      public: true,
      body: true,
      alsoAccepts: ["*/*"],
    });
  }
  return operations;
}

function operationOfCapability({ key, provider, spec, permissions }: KnownCapability): Operation {
  const route = `POST ${IN_WORKSPACE}/capabilities/${key}`;
  return {
    route,
    tag: provider,
    summary: spec.description,
    permissions,
    body: spec.input ?? true,
    response: spec.output,
  };
}

function operationsOfKind(kind: string, { owner, permission, schema = {} }: KnownKind): Operation[] {
  const collection = `${IN_WORKSPACE}/resources/${kind}`;
  const item = `${collection}/{name}`;
  const spec = relocateSchema(schema, "#/properties/spec");
  const resource = objectOf({ kind: TEXT, name: TEXT, spec, version: WHOLE_NUMBER, createdAt: TEXT, updatedAt: TEXT });
  const operations: Omit<Operation, "tag">[] = [
    {
      route: `GET ${collection}`,
      summary: `Lists ${kind} resources by name.`,
      query: objectOf({ after: TEXT, limit: WHOLE_NUMBER }),
      response: objectOf({ items: { type: "array" }, next: { type: ["string", "null"] } }),
    },
    {
      route: `POST ${collection}`,
      summary: `Creates a ${kind}.`,
      body: objectOf({ name: TEXT, spec }, ["name", "spec"]),
      response: resource,
      status: 201,
    },
    { route: `GET ${item}`, summary: `Reads a ${kind}.`, response: resource },
    {
      route: `PUT ${item}`,
      summary: `Replaces the spec of a ${kind}, if it still has this version.`,
      body: objectOf({ spec, version: WHOLE_NUMBER }, ["spec"]),
      response: resource,
    },
    { route: `DELETE ${item}`, summary: `Deletes a ${kind}.`, query: objectOf({ version: WHOLE_NUMBER }), status: 204 },
  ];
  return operations.map((operation) => ({ ...operation, tag: owner, permissions: [permission] }));
}
