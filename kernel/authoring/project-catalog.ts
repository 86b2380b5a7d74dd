import { discover } from "../catalog/discover.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { loadSettings } from "../project/load-settings.js";
import type { Settings, SettingsOverrides } from "../project/settings.js";

/** The plugins that `kernel start` would find, read from disk with no kernel running. */
export async function readProjectCatalog(
  overrides: SettingsOverrides,
): Promise<{ settings: Settings; entries: CatalogEntry[] }> {
  const settings = loadSettings(overrides);
  return { settings, entries: await discover(settings) };
}
