import { isEnabledIn } from "../../proto/lifecycle.js";
import { subscriptionsOf } from "../../proto/resources.js";
import type { Core } from "../core.js";
import { listConsumers } from "../routing/consumers.js";
import type { Letter } from "./letter.js";

/** Why each of the letters cannot be replayed now; undefined for one that can. */
export async function obstaclesTo(core: Core, letters: Letter[]): Promise<(string | undefined)[]> {
  const { link, supervisor, policies } = core;
  const patterns = new Map<string, string[]>();
  for (const plugin of new Set(letters.map((letter) => letter.plugin))) {
    // The consumer decides, because the plugin may run on another kernel. One that is being retired does not count.
    const consumers = await listConsumers(link, link.subjects.retryStream(plugin));
    const manifest = supervisor.plugins.get(plugin)?.resolution.entry.manifest;
    const declared = manifest && subscriptionsOf(manifest);
    const existing = consumers.map(({ config }) => config.metadata.pattern);
    patterns.set(
      plugin,
      existing.filter((pattern) => !declared || Object.hasOwn(declared, pattern)),
    );
  }
  return letters.map(({ plugin, subscription, event: { parcel } }) => {
    const entry = supervisor.plugins.get(plugin)?.resolution.entry;
    if (!subscription) return "The dead letter cannot be decoded. Export it if it matters, and discard it.";
    if (entry?.disabled) return `${plugin} is disabled. Run "kernel plugin enable ${plugin}" first.`;
    if (!patterns.get(plugin)?.includes(subscription)) {
      return entry
        ? `${plugin} no longer subscribes to ${subscription}. Put that subscription back, or export and discard.`
        : `${plugin} is not installed. Install it again, or export and discard.`;
    }
    if (isEnabledIn(policies.switchesOf(plugin), parcel.workspace)) return undefined;
    return `${plugin} is disabled in the workspace ${parcel.workspace}. Run "kernel workspace enable ${parcel.workspace} ${plugin}" first.`;
  });
}
