import type { Manifest } from "../../proto/manifest.js";
import type { PluginDefinition } from "../../sdk/api/definition.js";

/** A plugin that was found, whether or not it can run. */
export interface CatalogEntry {
  /** The manifest's id; for a manifest too broken to give one, a name made from its folder. */
  id: string;
  /** Undefined when the manifest could not be read; `problems` then says why. */
  manifest: Manifest | undefined;
  /** The folder that holds the manifest and the code. */
  dir: string;
  /** The manifest's path as messages show it: relative to the project where it lies inside. */
  file: string;
  origin: "folder" | "archive" | "installed" | "built-in" | "in-process";
  /** Faults of the plugin itself, each naming the file, the cause and the remedy. Any one blocks it. */
  problems: string[];
  /** Why the operator has switched it off, if so. */
  disabled?: string;
  /** The code of an in-process plugin. */
  definition?: PluginDefinition;
}

/** What the resolver decided for one plugin. */
export interface Resolution {
  entry: CatalogEntry;
  /** Every reason why it cannot run, its entry's own problems included. Empty when it can. */
  problems: string[];
  /** Ids of plugins that must be started first, and without which it cannot run. */
  requires: string[];
  /** Ids of plugins that start first if they can. With `requires`, these never form a cycle. */
  after: string[];
}
