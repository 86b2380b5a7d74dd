// The parts of the kernel's answers that the gateway reads. A plugin imports only the SDK, so they are declared here.

export type JsonSchema = Record<string, unknown> | boolean;

export interface CapabilitySpec {
  description?: string;
  kind: "query" | "command";
  idempotent?: boolean;
  order?: number;
  input?: JsonSchema;
  output?: JsonSchema;
  permission?: string;
}

export interface EndpointSpec {
  description?: string;
  public: boolean;
  permission?: string;
  params?: JsonSchema;
  query?: JsonSchema;
  body?: JsonSchema;
  response?: JsonSchema;
}

export interface Manifest {
  id: string;
  version: string;
  name?: string;
  description?: string;
  needs: string[];
  calls: string[];
  capabilities: Record<string, CapabilitySpec>;
  publishes: Record<string, { schema?: JsonSchema; private: boolean }>;
  subscribes: Record<string, unknown>;
  resources: Record<string, { description?: string; schema?: JsonSchema; permission?: string }>;
  http: Record<string, EndpointSpec>;
  webhook: boolean;
  assets: string[];
  menu: { title: string; page: string }[];
}

/** One item of `kernel.catalog`. */
export interface CatalogItem {
  manifest: Manifest;
  state: string;
  dir: string;
  info?: Record<string, unknown>;
}

/** One item of `kernel.controls`. */
export type Control = CapabilitySpec & { key: string };

/** The result of `kernel.status`. */
export interface Status {
  ready: boolean;
  plugins: { id: string; state: string; reason: string | null; health?: { ok: boolean; message?: string } }[];
}

export type Counter = "calls" | "callErrors" | "events" | "retries" | "deadLetters" | "restarts" | "backlog" | "memory";

/** The result of `kernel.metrics`. `latency` has one count for each bucket, and one for above the last. */
export interface Metrics {
  buckets: number[];
  plugins: (Record<Counter, number> & { id: string; callSeconds: number; latency: number[] })[];
}

/** The result of `kernel.token.lookup`. Null workspaces stand for all, and a null expiry for never. */
export interface TokenRecord {
  id: string;
  roles: string[];
  workspaces: string[] | null;
  plugin?: string;
  once?: boolean;
  expiresAt: string | null;
}
