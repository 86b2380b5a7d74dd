// Each function returns the reason why a token may not do something, or undefined when it may.
import type { EndpointSpec } from "../kernel-shapes.js";
import { covers, isPrivileged } from "../names.js";
import { forbidden } from "../problems.js";
import type { KnownCapability, KnownKind, Snapshot } from "../snapshot.js";
import { type Access, holds } from "./roles.js";

type Objection = string | undefined;

const READ_ONLY = "The role viewer is read-only. Use a token with another role.";

/** Throws the objection, if there is one, as a 403. */
export function enforce(objection: Objection): void {
  if (objection !== undefined) throw forbidden(objection);
}

export function objectionToWorkspace({ workspaces }: Access, workspace: string): Objection {
  if (workspaces === null || workspaces.includes(workspace)) return undefined;
  return `This token is not for the workspace ${workspace}. It reaches ${workspaces.join(", ") || "none"}.`;
}

export function objectionToPermission(access: Access, permission: string | undefined): Objection {
  if (permission === undefined || holds(access, permission)) return undefined;
  if (isPrivileged(permission) && access.workspaces !== null) {
    return `This needs the permission ${permission}, which only a token for all workspaces can have.`;
  }
  return `This needs the permission ${permission}. Use a token with a role that has it.`;
}

export function objectionToCall(access: Access, capability: KnownCapability, snapshot: Snapshot): Objection {
  const { key, isControl, isCommand, permissions } = capability;
  if (access.plugin !== undefined) {
    const { calls = [], needs = [] } = snapshot.plugins.get(access.plugin)?.manifest ?? {};
    if (isControl) return "A plugin's token cannot use the kernel's controls.";
    if ([...calls, ...needs].some((pattern) => covers(pattern, key))) return undefined;
    return `${access.plugin} may not call ${key}. Add it under calls in its manifest.`;
  }
  const missing = permissions.find((permission) => !holds(access, permission));
  return objectionToPermission(access, missing) ?? (isCommand && access.readOnly ? READ_ONLY : undefined);
}

export function objectionToKind(access: Access, kind: KnownKind): Objection {
  return access.plugin === kind.owner ? undefined : objectionToPermission(access, kind.permission);
}

export function objectionToPublish(access: Access, key: string, snapshot: Snapshot): Objection {
  if (isPrivileged(key)) return `${key} is reserved for the kernel. Choose another key.`;
  if (access.plugin === undefined) return objectionToPermission(access, "events.publish");
  const publishes = Object.entries(snapshot.plugins.get(access.plugin)?.manifest.publishes ?? {});
  const declared = publishes.filter(([pattern]) => covers(pattern, key));
  if (declared.length === 0) return `${access.plugin} may not publish ${key}. Add it under publishes in its manifest.`;
  // The gateway is the sender on the bus, so the event would reach every subscriber.
  return declared.some(([, spec]) => spec.private) ? `${key} is private, which HTTP cannot keep it.` : undefined;
}

export function objectionToEndpoint(access: Access, method: string, spec: EndpointSpec): Objection {
  return (
    objectionToPermission(access, spec.permission) ?? (access.readOnly && method !== "GET" ? READ_ONLY : undefined)
  );
}
