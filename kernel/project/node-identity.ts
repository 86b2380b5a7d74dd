import { randomBytes } from "node:crypto";
import { readRunFile, writeRunFile } from "./run-files.js";

/** What a kernel keeps from one run to the next, so that a host's connection outlives a restart. */
export interface NodeIdentity {
  /** The kernel's instance name on the bus. */
  node: string;
  /** What its own and its hosts' broker credentials derive from. */
  secret: string;
}

export function loadNodeIdentity(dir: string): NodeIdentity {
  const known = readRunFile<NodeIdentity>(dir, "node.json");
  if (known?.node && known.secret) return known;
  const identity = { node: randomBytes(6).toString("hex"), secret: randomBytes(32).toString("hex") };
  writeRunFile(dir, "node.json", identity);
  return identity;
}
