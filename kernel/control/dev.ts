import type { Core } from "../core.js";

/** Adds no control: `kernel start --dev` reloads plugins as their files change. */
export async function register(core: Core): Promise<void> {
  if (core.settings.dev) (await import("../authoring/reload.js")).reloadOnSave(core);
}
