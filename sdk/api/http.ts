import type { Untyped } from "./registry.js";

export interface HttpRequest {
  method: string;
  /** Below the plugin's prefix, such as `/deals/7`. */
  path: string;
  params: Record<string, string>;
  /** A repeated key has an array. */
  query: Record<string, string | string[]>;
  /** Lower-cased, without the caller's credentials. */
  headers: Record<string, string>;
  /** Parsed JSON, a string for text, a Buffer for anything else, or undefined. */
  body: Untyped;
}

export interface HttpResponse {
  /** Default: 200. */
  status?: number;
  headers?: Record<string, string | string[]>;
  /** A string is sent as text, bytes as they are, and anything else as JSON. */
  body?: unknown;
}

export interface WebhookRequest {
  /** The exact bytes that the sender signed. */
  rawBody: Buffer;
  /** The parsed JSON or form; undefined for any other body. */
  payload: Untyped;
  /** Lower-cased. */
  headers: Record<string, string>;
}
