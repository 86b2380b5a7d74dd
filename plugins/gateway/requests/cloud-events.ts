import type { FastifyRequest } from "fastify";
import type { Gateway } from "../gateway.js";
import { invalid, unsupportedType } from "../problems.js";
import { readBody, readObject } from "./body.js";

/** A CloudEvent's attributes as text, and its data as a JSON value. Binary data is base64 text. */
export interface CloudEvent {
  attributes: Record<string, string> & Record<"id" | "source" | "type", string>;
  data: unknown;
}

/** The CloudEvent in a request, in structured or binary mode; undefined when the request is not one. */
export function readCloudEvent(gateway: Gateway, request: FastifyRequest): CloudEvent | undefined {
  const type = request.headers["content-type"]?.toLowerCase();
  if (type?.startsWith("application/cloudevents-batch")) {
    throw unsupportedType("Batches of CloudEvents are not supported. Send one event in each request.");
  }
  if (type?.startsWith("application/cloudevents")) {
    const { data, data_base64, ...attributes } = readObject(gateway, request, "a CloudEvent");
    return checked(attributes, data ?? data_base64);
  }
  if (request.headers["ce-specversion"] === undefined) return undefined;

  const attributes: Record<string, unknown> = { datacontenttype: request.headers["content-type"] };
  for (const [name, value] of Object.entries(request.headers)) {
    if (name.startsWith("ce-")) attributes[name.slice("ce-".length)] = decodeHeader(String(value));
  }
  const { json, text, bytes } = readBody(gateway, request);
  return checked(attributes, json ?? text ?? bytes?.toString("base64"));
}

function checked(attributes: Record<string, unknown>, data: unknown): CloudEvent {
  if (attributes.specversion !== "1.0") throw invalid("specversion", 'must be "1.0". Send CloudEvents 1.0.');
  for (const name of ["id", "source", "type"]) {
    if (typeof attributes[name] !== "string" || attributes[name] === "") {
      throw invalid(name, "is missing or not text. Every CloudEvent needs an id, a source and a type.");
    }
  }
  const present = Object.entries(attributes).filter(([, value]) => value !== undefined && value !== null);
  const texts = present.map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]);
  return { attributes: Object.fromEntries(texts), data };
}

/** The binding asks for percent-encoding, which not every sender applies. */
function decodeHeader(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
