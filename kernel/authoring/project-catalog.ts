import { discover } from "../catalog/discover.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { loadSettings } from "../project/load-settings.js";
import type { Settings, SettingsOverrides } from "../project/settings.js";
import { builtInsFor, isBuiltInFolder } from "../supervisor/built-ins.js";

/** The plugins that `kernel start` would find, read from disk with no kernel running. */
export async function readProjectCatalog(
  overrides: SettingsOverrides,
): Promise<{ settings: Settings; entries: CatalogEntry[] }> {
  const settings = loadSettings(overrides);
  const found = (await discover(settings)).filter(({ dir }) => !isBuiltInFolder(dir));
  return { settings, entries: [...found, ...builtInsFor(settings, found)] };
}
