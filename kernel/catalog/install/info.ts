import { existsSync, realpathSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../../proto/errors.js";
import type { Manifest } from "../../../proto/manifest.js";
import type { Core } from "../../core.js";
import { isInside } from "../../files/display-path.js";
import { readText } from "../../files/document.js";
import type { Standing } from "../../supervisor/plugin-state.js";
import type { CatalogEntry } from "../entry.js";
import { type Permissions, permissionsOf } from "../permissions.js";
import { rolloutOf } from "./rollout.js";
import { displaySource } from "./sources.js";

const MAX_README_LENGTH = 100_000;

/** The result of `kernel.plugin.info`. `version`, `manifest` and `permissions` are null if the manifest is broken. */
export interface PluginInfo extends Standing {
  id: string;
  version: string | null;
  origin: CatalogEntry["origin"];
  dir: string;
  /** Where it was installed from. */
  source: string | null;
  /** What a rollback would return to. Its `source` is null for the version in a plugins folder. */
  previous: { version: string; source: string | null } | null;
  manifest: Manifest | null;
  permissions: Permissions | null;
  readme: string | null;
}

export async function describePlugin(core: Core, id: string): Promise<PluginInfo> {
  const { manifest, origin, dir } = core.roster.find(id).resolution.entry;
  const { state, reason } = core.supervisor.standing(id);
  const { current } = rolloutOf(core).local(id);
  return {
    id,
    version: manifest?.version ?? null,
    state,
    reason: reason && core.configuration.redact(id, reason),
    origin,
    dir,
    source: current ? displaySource(current.source) : null,
    previous: await previousOf(core, id),
    manifest: manifest ?? null,
    permissions: manifest ? permissionsOf(manifest) : null,
    readme: origin === "in-process" ? null : await readmeIn(dir),
  };
}

async function previousOf(core: Core, id: string): Promise<PluginInfo["previous"]> {
  const rollout = rolloutOf(core);
  const { current, previous } = rollout.orderOf(id) ?? {};
  if (previous) return { version: previous.version, source: displaySource(previous.source) };
  const beneath = current && (await rollout.entryFor(id, undefined).catch(() => undefined));
  return beneath?.manifest && beneath.problems.length === 0
    ? { version: beneath.manifest.version, source: null }
    : null;
}

async function readmeIn(dir: string): Promise<string | null> {
  const names = await readdir(dir).catch(() => []);
  const name = names.sort().find((each) => /^readme(\.(md|markdown|txt))?$/i.test(each) && existsSync(join(dir, each)));
  if (!name || !isInside(realpathSync(join(dir, name)), realpathSync(dir))) return null;
  try {
    const text = readText(join(dir, name), name);
    return text.length > MAX_README_LENGTH ? `${text.slice(0, MAX_README_LENGTH).toWellFormed()}…` : text;
  } catch (error) {
    return messageOf(error);
  }
}
