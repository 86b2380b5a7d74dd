import { existsSync } from "node:fs";
import { join } from "node:path";
import type { SchemaObject } from "ajv";
import { type Document, readDocument } from "../files/document.js";
import { shapeCheck } from "../files/shape.js";
import type { NatsSettings, Settings } from "./settings.js";

/** `kernel.yaml` once its shape is checked. Values are still as they were written. */
export interface SettingsFile extends Document {
  value: Partial<
    Pick<Settings, "logLevel" | "natsServer" | "namespace" | "bindings" | "grants" | "sandbox" | "runAs">
  > & {
    plugins?: string | string[];
    http?: number | string | false | ({ host?: string; port?: number } & Record<string, unknown>);
    nats?: string | Partial<NatsSettings>;
    storage?: Partial<Record<keyof Settings["storage"], string | number>>;
    trustedKeys?: string | string[];
    secretKeyFile?: string;
    otlpEndpoint?: string;
  };
}

/** Reads the project's `kernel.yaml` or `kernel.yml`, if it has one. Throws one error with every wrong field. */
export function readSettingsFile(dir: string): SettingsFile {
  const [name, rival] = ["kernel.yaml", "kernel.yml"].filter((each) => existsSync(join(dir, each)));
  if (!name) return { value: {}, locate: () => "kernel.yaml" };
  if (rival) throw new Error(`${dir} has both ${name} and ${rival}. Remove one.`);
  const { value: written, locate } = readDocument(join(dir, name), name, {
    isText: (path) => TEXT_FIELDS.test(path.join(".")),
  });
  // A key whose entries are all commented out has no value, and means the same as no key.
  const isMap = typeof written === "object" && !Array.isArray(written);
  const value = isMap
    ? Object.fromEntries(Object.entries(written ?? {}).filter(([, field]) => field !== null))
    : written;
  const problems = checkShape({ value, locate });
  if (problems.length > 0) throw new Error(problems.join("\n"));
  return { value: value as SettingsFile["value"], locate };
}

const TEXT_FIELDS = /^(namespace|nats\.(user|password|token))$/;

const checkShape = shapeCheck(() => {
  const text = { type: "string" };
  const secret = { type: "string", writeOnly: true };
  const quantity = { type: ["string", "number"] };
  const identifier = { type: "integer", minimum: 0 };
  const fields = (properties: Record<string, SchemaObject>): SchemaObject => ({
    type: "object",
    additionalProperties: false,
    properties,
  });
  return fields({
    plugins: { type: ["string", "array"], items: text },
    http: {
      type: ["integer", "string", "boolean", "object"],
      properties: { host: text, port: { type: "integer", minimum: 0, maximum: 65_535 } },
    },
    logLevel: text,
    natsServer: text,
    nats: {
      ...fields({
        url: secret,
        user: text,
        password: secret,
        token: secret,
        credsFile: text,
        nkeyFile: text,
        tls: fields({ caFile: text, certFile: text, keyFile: text }),
        issuerFile: text,
        allowUnenforcedPermissions: { type: "boolean" },
      }),
      type: ["string", "object"],
    },
    namespace: text,
    storage: fields({
      maxEvents: quantity,
      maxDeadLetters: quantity,
      deadLetterMaxAge: quantity,
      duplicateWindow: quantity,
      replicas: { type: "integer", minimum: 1, maximum: 5 },
    }),
    bindings: { type: "object", additionalProperties: text },
    grants: { type: "object", additionalProperties: { type: "array", items: text } },
    trustedKeys: { type: ["string", "array"], items: text },
    sandbox: { type: ["boolean", "array"], items: text },
    runAs: {
      type: "object",
      additionalProperties: { ...fields({ uid: identifier, gid: identifier }), required: ["uid", "gid"] },
    },
    secretKeyFile: text,
    otlpEndpoint: text,
  });
});
