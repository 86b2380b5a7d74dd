import type { Plugin } from "busbar/sdk";
import type { Authenticator } from "./access/authenticator.js";
import type { Directory } from "./directory.js";

/** What every route works with. */
export interface Gateway {
  plugin: Plugin;
  settings: Settings;
  directory: Directory;
  authenticator: Authenticator;
  /** Aborts when the gateway begins to stop. */
  stopping: AbortSignal;
}

/** The `http` object of kernel.yaml, with the defaults of plugin.yaml applied. */
export interface Settings {
  host: string;
  port: number;
  prefix: string;
  trustProxy: string[];
  roles: Record<string, string[]>;
  jwt?: JwtSettings;
  limits: Limits;
}

export interface JwtSettings {
  issuer: string;
  audience: string;
  jwksUrl: string;
  rolesClaim: string;
  workspacesClaim: string;
}

export interface Limits {
  bodyBytes: number;
  jsonDepth: number;
  requestsPerMinute: number;
  anonymousRequestsPerMinute: number;
  streams: number;
}
