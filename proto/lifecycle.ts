// What the kernel and an instance say to each other. It travels as calls whose keys start with `$`.
import type { PluginMetrics } from "./control.js";
import type { WireAttempt } from "./frames.js";
import type { Manifest, SupervisionSpec } from "./manifest.js";
import type { Address } from "./subjects.js";

export interface BrokerAccess {
  /** One URL, or several joined by commas. */
  url: string;
  user?: string;
  password?: string;
  token?: string;
  /** The text of a credentials file, or an nkey seed. */
  creds?: string;
  nkey?: string;
  /** PEM text. */
  tls?: { ca?: string; cert?: string; key?: string };
  /** Set on credentials that a kernel issued, which the broker holds to their permissions. */
  limited?: boolean;
  /** The kernel runs this broker, so no network lies between, and no leader changes. */
  embedded?: boolean;
}

/** How a process reaches the bus, and who it is there. */
export interface Connection {
  broker: BrokerAccess;
  namespace: string;
  self: Address;
  kernel: Address;
}

/** The first line on an instance's stdin. */
export interface Boot extends Connection {
  manifest: Manifest;
  /** The manifest's path, for messages. */
  file: string;
  dir: string;
  dataDir: string;
  /** The URL of the compiled code. */
  module: string;
  /** Standalone validator source by name: `input:<key>`, `output:<key>` and `where:<pattern>`. */
  validators: Record<string, string>;
  /** The texts of its `i18n/` folder, by locale and key. */
  messages?: Record<string, Record<string, string>>;
  /** The privileged keys or patterns that the operator has granted. */
  grants: string[];
  /** pino's number. */
  logLevel: number;
  otlpEndpoint?: string;
}

/** The answer to `$hello`. */
export interface Welcome {
  /** A secret of this sender, mixed into its message ids so that nobody can claim them first. */
  salt: string;
  policy?: Policy;
}

/** What can change while an instance runs. The kernel sends it again with `$configure`. */
export interface Policy {
  config: Record<string, unknown>;
  /** The whole settings of each workspace that has values of its own. */
  workspaceConfig: Record<string, Record<string, unknown>>;
  switches: WorkspaceSwitches;
  /** Those that wrap this plugin's capabilities, outermost first. */
  interceptors: Interceptor[];
}

/** When a plugin was disabled in each workspace, or null where it is enabled. `*` stands for those not listed. */
export type WorkspaceSwitches = Record<string, number | null>;

export interface Interceptor {
  plugin: string;
  pattern: string;
  optional: boolean;
  switches: WorkspaceSwitches;
}

export function disabledSince(switches: WorkspaceSwitches, workspace: string): number | undefined {
  return switches[Object.hasOwn(switches, workspace) ? workspace : "*"] ?? undefined;
}

export function isEnabledIn(switches: WorkspaceSwitches, workspace: string): boolean {
  return disabledSince(switches, workspace) === undefined;
}

export interface Provider {
  plugin: string;
  /** Those that take calls now. */
  instances: string[];
  idempotent: boolean;
  /** Why it has no instances and will not soon. Undefined while it is started, starting or restarting. */
  down?: string;
}

/** The answer to `$route`. */
export interface Route {
  /** In the manifests' order. */
  providers: Provider[];
  /** The plugin that `call` goes to. */
  preferred?: string;
  /** Why there are no providers. */
  unknown?: string;
}

/** One item of the answer to `$publications`. The first whose pattern matches a key applies. */
export interface PublicationRule {
  pattern: string;
  private: boolean;
  validator?: string;
}

/** The answer to `$service`: what a plugin that speaks HTTP needs to check requests and to call back. */
export interface ServiceAccess {
  /** A Standard Webhooks secret. */
  secret: string;
  token: string;
  /** The gateway's address, if one runs. */
  url?: string;
}

export type Counters = Omit<PluginMetrics, "id" | "restarts" | "backlog" | "memory">;

/** A heartbeat, and the answer to `$report`. */
export interface Report {
  /** Whether it has had calls or events since its last heartbeat. The next is then due sooner. */
  busy?: boolean;
  memory: number;
  counters: Counters;
  health?: { ok: boolean; message?: string };
  info?: Record<string, unknown>;
}

/** Between heartbeats. An idle instance seldom hangs, and each beat wakes three processes. */
export function heartbeatInterval({ hangAfter }: SupervisionSpec, busy: boolean): number {
  return Math.round(Math.max(20, busy ? Math.min(1000, hangAfter / 5) : Math.min(10_000, (2 * hangAfter) / 3)));
}

/** How long the broker waits for a sign of life for a frame: longer than it takes to find and kill a hung instance. */
export function ackWait({ hangAfter }: SupervisionSpec): number {
  return hangAfter + 6000;
}

/** How far a frame had got when an instance lost it. The kernel keeps it for the instance that gets the frame next. */
export interface FrameNote {
  /** The delivery in which an instance gave the frame back in good order. Any other redelivery means a death. */
  released?: number;
  /** By position in the frame. */
  events: Record<number, EventNote>;
}

export interface EventNote {
  settled?: boolean;
  /** Set while the event is on trial; `crowded` if events that are not on trial ran beside it. */
  running?: "watched" | "crowded";
  /** The deaths of instances that held it. */
  deaths?: WireAttempt[];
  /** Whether it was the only running event at the latest death. */
  diedAlone?: boolean;
  /** An ordered event's failures so far, and when it is tried next. */
  attempts?: WireAttempt[];
  attemptCount?: number;
  dueAt?: number;
}

/** The input of `$note`. A null note says that the frame is finished. */
export interface NoteUpdate {
  /** The frame's acknowledgement subject. */
  ack: string;
  note: FrameNote | null;
  /** `watch`: keep it in case this instance dies. `store`: also write it now. `release`: write it and redeliver. */
  mode: "watch" | "store" | "release";
}

/** The answer to `$recall`. */
export interface Recollection {
  note?: FrameNote;
  /** The plugin's latest crash, if this kernel saw one. */
  crash?: WireAttempt;
}

/** What an acknowledgement subject says about a delivery. */
export interface Delivery {
  stream: string;
  consumer: string;
  deliveries: number;
  sequence: number;
  /** When the message was stored, in milliseconds. */
  time: number;
  /** Names the message for this consumer, in every delivery. */
  id: string;
}

export function parseAck(subject: string): Delivery {
  const tokens = subject.split(".");
  // The longer form has a domain and an account hash in front.
  const [stream = "", consumer = "", deliveries, sequence, , nanoseconds = ""] = tokens.slice(
    tokens.length > 9 ? 4 : 2,
  );
  return {
    stream,
    consumer,
    deliveries: Number(deliveries),
    sequence: Number(sequence),
    time: Number(nanoseconds.slice(0, -6)),
    id: `${consumer}.${sequence}.${nanoseconds}`,
  };
}
