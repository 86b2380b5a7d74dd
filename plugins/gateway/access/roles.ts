import type { Principal } from "busbar/sdk";
import { covers, isPrivileged } from "../names.js";

/** What a token proves. Null workspaces stand for all. */
export interface Identity {
  id: string;
  roles: string[];
  workspaces: string[] | null;
  /** Milliseconds since the epoch, or Infinity. */
  expiresAt: number;
  /** The id under which a token of the kernel's is revoked. */
  tokenId?: string;
  /** The plugin whose manifest limits the token. */
  plugin?: string;
}

/** An identity with its roles resolved. */
export interface Access extends Identity {
  permissions: string[];
  /** True when `viewer` is the only role that means anything here. */
  readOnly: boolean;
  principal: Principal;
}

const KERNEL_PERMISSIONS = ["kernel.read", "kernel.write"];
const BUILT_IN_ROLES = { admin: [">", "kernel.write"], viewer: ["events.read", "kernel.read"] };

export function accessOf(identity: Identity, configured: Record<string, string[]>): Access {
  const { id, roles, workspaces } = identity;
  const defined = new Map(Object.entries({ ...configured, ...BUILT_IN_ROLES }));
  const known = roles.filter((role) => defined.has(role));
  const patterns = known.flatMap((role) => defined.get(role) ?? []);
  const permissions = [...new Set(patterns.filter((pattern) => !isPrivileged(pattern)))];
  // The kernel's controls span every workspace, so a token that is limited to some never has them.
  if (workspaces === null) {
    const held = patterns.filter(isPrivileged);
    const highest = KERNEL_PERMISSIONS.findLastIndex((name) => held.some((pattern) => covers(pattern, name)));
    permissions.push(...KERNEL_PERMISSIONS.slice(0, highest + 1));
  }
  const readOnly = known.length > 0 && known.every((role) => role === "viewer");
  const principal = { id, roles, permissions, workspaces: workspaces ?? undefined };
  return { ...identity, permissions, readOnly, principal };
}

export function holds({ permissions }: Access, permission: string): boolean {
  if (isPrivileged(permission)) return permissions.includes(permission) || permissions.includes("kernel.write");
  return permissions.some((pattern) => covers(pattern, permission));
}
