import { createHash } from "node:crypto";
import type { Resource } from "busbar/sdk";
import type { Kind } from "./kinds.js";

export interface Change {
  /** The id of its events, so that announcing it twice stores them once. */
  id: string;
  type: "created" | "updated" | "deleted";
  version: number;
}

/** An object in the store. A deleted one stays until its owner has reconciled the deletion. */
export interface Stored extends Omit<Resource, "kind"> {
  /** The changes whose events may not be stored yet. One write holds both, so no crash can part them. */
  unannounced: Change[];
}

/** Hashed, so that the longest id, kind and name still fit in a store key. */
export function keyOf({ owner, kind }: Kind, name: string): string {
  return `object/${createHash("sha256").update(`${owner} ${kind}`).digest("hex").slice(0, 32)}/${name}`;
}

export function toResource({ kind }: Kind, { unannounced: _, ...fields }: Stored): Resource {
  return { kind, ...fields };
}
