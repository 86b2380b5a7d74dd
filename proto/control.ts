import type { Manifest } from "./manifest.js";

export type PluginState =
  "pending" | "blocked" | "starting" | "started" | "stopping" | "stopped" | "backoff" | "failed" | "disabled";

export interface PluginStatus {
  id: string;
  version: string;
  state: PluginState;
  /** Why it is not started; null when there is nothing to explain. */
  reason: string | null;
  pids: number[];
  restarts: number;
  /** Events that wait for it, retries included. A large number is an estimate. */
  backlog: number;
  /** Resident bytes of all its instances. */
  memory: number;
  /** The last lines that a crashed instance wrote to stderr. */
  stderr: string[];
  /** The latest result of its `health` hook. */
  health?: { ok: boolean; message?: string };
}

/** One kernel of a cluster. */
export interface NodeStatus {
  id: string;
  host: string;
  pid: number;
  /** Whether it is the one that answered. */
  self: boolean;
  housekeeper: boolean;
  plugins: { id: string; version: string; state: PluginState; instances: number }[];
}

/** The result of `kernel.status`. */
export interface KernelStatus {
  ready: boolean;
  pid: number;
  broker: { url: string; pid: number | null };
  http: { url: string | null };
  /** Those of this node. */
  plugins: PluginStatus[];
  nodes: NodeStatus[];
  deadLetters: number;
  storage: { bytes: number; limit: number };
  warnings: string[];
}

/** One item of the result of `kernel.catalog`. */
export interface CatalogItem {
  manifest: Manifest;
  state: PluginState;
  /** The plugin's folder. */
  dir: string;
  /** What its `info` hook returned. */
  info?: Record<string, unknown>;
}

/** One item of the result of `kernel.metrics`. Counters run from the kernel's start. */
export interface PluginMetrics {
  id: string;
  calls: number;
  callErrors: number;
  /** Total handler time of calls, and how many calls fell in each of `LATENCY_BUCKETS` and above the last. */
  callSeconds: number;
  latency: number[];
  events: number;
  retries: number;
  deadLetters: number;
  restarts: number;
  backlog: number;
  memory: number;
}

/** Upper bounds in seconds. `kernel.metrics` returns them as `buckets`. */
export const LATENCY_BUCKETS: readonly number[] = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10];

/** One item of the result of `kernel.logs`. `level` is pino's number. */
export interface LogRecord {
  seq: number;
  time: number;
  level: number;
  msg: string;
  plugin?: string;
  requestId?: string;
  [field: string]: unknown;
}
