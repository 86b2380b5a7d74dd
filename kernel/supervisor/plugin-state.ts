import type { PluginState } from "../../proto/control.js";
import type { Phase } from "./slot.js";

/** Why a plugin must not run now. */
export interface Obstacle extends Standing {
  state: "blocked" | "stopped" | "disabled" | "pending";
  /** It is a singleton, and this node lacks its lease. That hinders neither its callers nor its dependents. */
  standby?: boolean;
}

export interface Situation {
  obstacle: Obstacle | undefined;
  /** Undefined while it has no deployment. */
  slots: { phase: Phase; fault: { reason: string } | undefined }[] | undefined;
  /** Whether the deployment has been told to stop. */
  stopping: boolean;
  /** Set if a required dependency has a reason for not being started. */
  waitingFor: string | undefined;
}

export interface Standing {
  state: PluginState;
  reason: string | null;
}

/** A plugin's state. It is derived, so it cannot disagree with the processes. The first row that applies decides. */
export function standingOf({ obstacle, slots, stopping, waitingFor }: Situation): Standing {
  if (!slots) return { state: obstacle?.state ?? "pending", reason: obstacle?.reason ?? null };
  const any = (...phases: Phase[]): boolean => slots.some(({ phase }) => phases.includes(phase));
  const fault = slots.find((slot) => slot.fault)?.fault?.reason ?? null;
  // On the first start, it counts as started only once every instance is.
  const isComing = slots.some((slot) => !slot.fault && slot.phase !== "serving");

  if (stopping) return { state: "stopping", reason: obstacle?.reason ?? null };
  if (any("serving") && !isComing) return { state: "started", reason: fault && `An instance is down. ${fault}` };
  if (any("waiting") && waitingFor) return { state: "blocked", reason: waitingFor };
  if (any("initialising", "waiting", "starting", "ready", "serving")) return { state: "starting", reason: fault };
  if (any("backoff")) return { state: "backoff", reason: fault };
  return { state: "failed", reason: fault };
}

/** Whether a plugin has started, or has a reason why not. */
export function isSettled({ state, reason }: Standing): boolean {
  return state === "started" || (reason !== null && state !== "stopping");
}
