// The parts of the API's answers that the console reads. A plugin imports only the SDK, so they are declared here.

export interface Access {
  id: string;
  roles: string[];
  permissions: string[];
  readOnly: boolean;
}

export interface PluginStatus {
  id: string;
  version: string;
  state: "pending" | "blocked" | "starting" | "started" | "stopping" | "stopped" | "backoff" | "failed" | "disabled";
  reason: string | null;
  pids: number[];
  restarts: number;
  backlog: number;
  memory: number;
  stderr: string[];
  health?: { ok: boolean; message?: string };
}

export interface Status {
  pid: number;
  plugins: PluginStatus[];
  deadLetters: number;
  warnings: string[];
}

export type Counters = Record<"calls" | "callErrors" | "callSeconds" | "retries" | "deadLetters" | "backlog", number>;

export interface Metrics {
  plugins: (Counters & { id: string })[];
}

export interface Schema {
  $ref?: string;
  allOf?: Schema[];
  type?: string | string[];
  title?: string;
  description?: string;
  properties?: Record<string, Schema>;
  required?: string[];
  enum?: unknown[];
  default?: unknown;
  secret?: boolean;
}

export interface Manifest {
  id: string;
  description?: string;
  dependencies: Record<string, string>;
  optionalDependencies: Record<string, string>;
  provides: Record<string, string>;
  needs: string[];
  calls: string[];
  capabilities: Record<string, { description?: string; kind: string; input?: Schema; permission?: string }>;
  publishes: Record<string, { schema?: Schema }>;
  subscribes: Record<string, unknown>;
  http: Record<string, { public: boolean; permission?: string }>;
  menu: { title: string; page: string }[];
  config?: Schema;
}

export interface CatalogItem {
  manifest: Manifest;
  state: PluginStatus["state"];
}

export type Permissions = Record<"calls" | "publishes" | "subscribes" | "intercepts" | "env" | "privileged", string[]>;

export interface PluginInfo {
  previous: { version: string } | null;
  manifest: Manifest | null;
  permissions: Permissions | null;
  readme: string | null;
}

export interface Change {
  id: string;
  version: string;
  replaces: string | null;
  permissions: Permissions;
  added: Permissions;
}

export interface LogRecord {
  seq: number;
  time: number;
  level: number;
  msg?: string;
  [field: string]: unknown;
}

export interface BusEvent {
  id: string;
  key: string;
  payload: unknown;
  source: string;
  workspace: string;
  occurredAt: string;
}

export interface Failure {
  code: string;
  message: string;
}

export interface Letter {
  id: string;
  plugin: string;
  reason: string;
  attempts: number;
  failedAt: string;
  group: string;
  error: Failure & { stack: string };
  event: BusEvent;
}

export interface Attempt {
  at: string;
  error: Failure;
}

export interface LetterDetails extends Letter {
  history: Attempt[];
  replays: { at: string; history: Attempt[]; corrected: boolean }[];
  original?: unknown;
}

export type Filters = Partial<Record<"group" | "plugin" | "key" | "workspace" | "reason" | "error" | "since", string>>;
export type Selector = Filters & { ids?: string[]; all?: boolean; upTo?: string };

export interface Group {
  id: string;
  count: number;
  error: Failure;
  plugins: string[];
  keys: string[];
  lastFailedAt: string;
}

export interface Groups {
  groups: Group[];
  total: number;
}

/** One call's part of a replay or a discard. */
export interface Swept {
  upTo: string;
  next: string | null;
  missing: string[];
}

export interface Outcome {
  succeeded: number;
  failedAgain: number;
  pending: number;
  waitingFor: string[];
}
