import type { JsonSchema } from "../kernel-shapes.js";
import { isObject } from "../requests/json.js";
import { relocateSchema } from "./relocate.js";

/** One operation, in the terms of a manifest. */
export interface Operation {
  /** Such as `GET /deals/{id}`. */
  route: string;
  tag: string;
  summary?: string;
  public?: boolean;
  permissions?: (string | undefined)[];
  params?: JsonSchema;
  query?: JsonSchema;
  headers?: JsonSchema;
  /** `true` for any JSON. */
  body?: JsonSchema;
  /** Other media types that the body may have. */
  alsoAccepts?: string[];
  response?: JsonSchema;
  /** Default: JSON. */
  responseType?: string;
  /** Default: 200. */
  status?: number;
}

export interface Parts {
  paths: Record<string, Record<string, object>>;
  schemas: Record<string, JsonSchema>;
}

/** The `paths` and the `components.schemas` of an OpenAPI document with these operations. */
export function buildParts(operations: Operation[]): Parts {
  const parts: Parts = { paths: {}, schemas: {} };
  const taken = new Set<string>();
  for (const operation of operations) {
    const [method = "", path = ""] = operation.route.split(" ");
    const name = `${method.toLowerCase()}${path.replace(/[^A-Za-z\d]+/g, "_").replace(/_$/, "")}`;
    let id = name;
    for (let count = 2; taken.has(id); count++) id = `${name}_${count}`;
    taken.add(id);
    parts.paths[path] = { ...parts.paths[path], [method.toLowerCase()]: describe(operation, id, parts) };
  }
  return parts;
}

function describe(operation: Operation, operationId: string, { schemas }: Parts): object {
  /** Stands a schema among the components, where the references inside it have a place to lead to. */
  const store = (part: "params" | "query" | "headers" | "body" | "response"): string => {
    const pointer = `#/components/schemas/${operationId}.${part}`;
    const schema = operation[part] ?? true;
    schemas[`${operationId}.${part}`] = typeof schema === "object" ? relocateSchema(schema, pointer) : {};
    return pointer;
  };
  const content = (part: "body" | "response"): object => ({
    schema: typeof operation[part] === "object" ? { $ref: store(part) } : {},
  });
  const fieldsOf = (part: "params" | "query" | "headers"): Record<string, unknown> => {
    if (!isObject(operation[part])) return {};
    store(part);
    const { properties } = schemas[`${operationId}.${part}`] as Record<string, unknown>;
    return isObject(properties) ? properties : {};
  };
  const listed = (part: "query" | "headers", place: string): object[] =>
    Object.entries(fieldsOf(part)).map(([name, schema]) => {
      const { required } = operation[part] as { required?: string[] };
      return { name, in: place, required: required?.includes(name) ?? false, schema };
    });

  const { route, tag, summary, body, alsoAccepts = [], status = 200, responseType = "application/json" } = operation;
  const params = fieldsOf("params");
  const inPath = [...route.matchAll(/\{([^}]+)\}/g)].map(([, name = ""]) => {
    const schema = Object.hasOwn(params, name) ? params[name] : { type: "string" };
    return { name, in: "path", required: true, schema, example: name === "workspace" ? "default" : undefined };
  });
  const permissions = operation.permissions?.filter((permission) => permission !== undefined) ?? [];
  const otherBodies = Object.fromEntries(alsoAccepts.map((type) => [type, {}]));
  return {
    operationId,
    tags: [tag],
    summary,
    security: operation.public ? [] : [{ bearer: permissions }],
    parameters: [...inPath, ...listed("query", "query"), ...listed("headers", "header")],
    requestBody: body === undefined ? undefined : { content: { "application/json": content("body"), ...otherBodies } },
    responses: {
      [status]: {
        description: "Success",
        content: status === 204 ? undefined : { [responseType]: content("response") },
      },
      default: { $ref: "#/components/responses/Problem" },
    },
  };
}
