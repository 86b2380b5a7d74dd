export type JsonSchema = Record<string, unknown> | boolean;

/**
 * A manifest after it has been checked: every default is filled in, every short form is expanded,
 * durations are milliseconds and sizes are bytes. It is plain JSON.
 */
export interface Manifest {
  id: string;
  version: string;
  name?: string;
  description?: string;
  author?: string;
  license?: string;
  homepage?: string;
  requires: string;
  main?: string;
  /** A service that runs elsewhere and speaks HTTP, in place of `main`. */
  service?: { url: string };
  /** A program and its arguments that speaks HTTP on `PORT`, in place of `main`. */
  command?: string[];
  instances: number;
  singleton: boolean;
  /** Names of the kernel's environment variables that the plugin also gets. */
  env: string[];

  dependencies: Record<string, string>;
  optionalDependencies: Record<string, string>;
  conflicts: Record<string, string>;
  /** Virtual names, each with the version at which it is provided. */
  provides: Record<string, string>;
  /** Capability keys that some plugin must serve, and that this one may call. */
  needs: string[];

  capabilities: Record<string, CapabilitySpec>;
  calls: string[];
  publishes: Record<string, PublicationSpec>;
  subscribes: Record<string, SubscriptionSpec>;
  intercepts: Record<string, InterceptorSpec>;
  /** By kind. */
  resources: Record<string, ResourceSpec>;
  /** By method and path, such as `GET /deals/{id}`. */
  http: Record<string, EndpointSpec>;
  webhook: boolean;
  /** Files or folders, relative to the plugin, that the gateway serves to anyone. */
  assets: string[];
  /** Console menu entries; `page` is one of the assets. */
  menu: { title: string; page: string }[];
  config?: JsonSchema;
  supervision: SupervisionSpec;
}

export interface CapabilitySpec {
  description?: string;
  kind: "query" | "command";
  idempotent: boolean;
  order: number;
  input?: JsonSchema;
  output?: JsonSchema;
  permission?: string;
}

export interface PublicationSpec {
  description?: string;
  schema?: JsonSchema;
  private: boolean;
}

export interface SubscriptionSpec {
  attempts: number;
  backoff: number[];
  concurrency: number;
  timeout: number;
  ordered: boolean;
  where?: JsonSchema;
}

export interface InterceptorSpec {
  order: number;
  optional: boolean;
}

export interface ResourceSpec {
  description?: string;
  schema?: JsonSchema;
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

export interface SupervisionSpec {
  startTimeout: number;
  stopTimeout: number;
  hangAfter: number;
  maxRestarts: number;
  maxMemory?: number;
}

export const SUBSCRIPTION_DEFAULTS: SubscriptionSpec = {
  attempts: 5,
  backoff: [1000, 5000, 30_000],
  concurrency: 64,
  timeout: 60_000,
  ordered: false,
};

export const SUPERVISION_DEFAULTS: SupervisionSpec = {
  startTimeout: 30_000,
  stopTimeout: 10_000,
  hangAfter: 15_000,
  maxRestarts: 10,
};
