import type { VNode } from "preact";
import type { PluginStatus } from "../api/shapes.js";

export type Tone = "good" | "warn" | "bad" | "idle";

const TONES: Record<PluginStatus["state"], Tone> = {
  started: "good",
  pending: "idle",
  starting: "idle",
  stopping: "idle",
  stopped: "idle",
  disabled: "idle",
  blocked: "warn",
  backoff: "bad",
  failed: "bad",
};

export function isUnhealthy({ state, health }: PluginStatus): boolean {
  return state === "started" && health?.ok === false;
}

export function toneOf(plugin: PluginStatus): Tone {
  return isUnhealthy(plugin) ? "warn" : TONES[plugin.state];
}

export function StateBadge({ plugin }: { plugin: PluginStatus }): VNode {
  return <span class={`badge ${toneOf(plugin)}`}>{isUnhealthy(plugin) ? "unhealthy" : plugin.state}</span>;
}
