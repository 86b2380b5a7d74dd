import { CapabilityError, messageOf } from "../../../proto/errors.js";
import type { Manifest } from "../../../proto/manifest.js";
import type { Core } from "../../core.js";
import type { Standing } from "../../supervisor/plugin-state.js";
import { ENABLED } from "../../supervisor/roster.js";
import { type PluginFiles, writePluginFiles } from "../archive/plugin-files.js";
import { type Permissions, permissionsOf } from "../permissions.js";
import { readPlugin } from "../read-plugin.js";
import { assertTrusted } from "../signature.js";
import { rolloutOf } from "./rollout.js";
import { withScratch } from "./scratch.js";
import { displaySource } from "./sources.js";
import type { Release } from "./store.js";

/** The source of a release that arrived in chunks. */
export const UPLOAD = "upload";

export type Origin = Pick<Release, "source" | "sha256">;

/** A plugin that has been fetched and found sound, and is not yet stored. */
export interface Candidate {
  files: PluginFiles;
  manifest: Manifest;
  origin: Origin;
}

/** The result of an install, an update or a rollback. */
export interface Change extends Standing {
  id: string;
  version: string;
  /** The version that was there before, if any. */
  replaces: string | null;
  /** False for a dry run, and when these very files were in place already. */
  changed: boolean;
  permissions: Permissions;
  /** What it asks for and the version before did not. */
  added: Permissions;
}

/** Fetches a plugin, and checks its signature and its manifest. None of its code runs. */
export function examine({ settings }: Core, origin: Origin, fetch: () => Promise<PluginFiles>): Promise<Candidate> {
  return refusing(origin, async () => {
    const files = await fetch();
    assertTrusted(files, settings.trustedKeys);
    const { manifest, problems } = await withScratch(settings.dir, async (dir) => {
      await writePluginFiles(files, dir, { flush: false });
      return readPlugin(dir, settings.dir, "installed", displaySource(origin.source));
    });
    if (!manifest || problems.length > 0) throw new Error(problems.join("\n"));
    return { files, manifest, origin };
  });
}

/** What installing the manifest's plugin would change, with the state that the plugin has now. */
export function preview({ supervisor }: Core, manifest: Manifest): Change {
  const { id, version } = manifest;
  const earlier = supervisor.plugins.get(id)?.resolution.entry.manifest;
  return {
    id,
    version,
    replaces: earlier?.version ?? null,
    changed: false,
    ...supervisor.standing(id),
    permissions: permissionsOf(manifest),
    added: permissionsOf(manifest, earlier),
  };
}

/** Stores the plugin and rolls over to it. If it is refused, or fails where an older version serves, nothing changes. */
export function install(core: Core, { files, manifest, origin }: Candidate): Promise<Change> {
  const rollout = rolloutOf(core);
  const { id } = manifest;
  return rollout.exclusively(async () => {
    const change = preview(core, manifest);
    const release = await refusing(origin, () => rollout.store.import(files, origin));
    const isSame = (other: Release | undefined): boolean => other?.digest === release.digest;
    const changed = !isSame(rollout.local(id).current);
    const wasDisabledByUninstall = rollout.orderOf(id)?.uninstall?.stage === "disabled";
    let standing = await rollout.lead(id, ({ current, previous }) => ({
      current: release,
      previous: isSame(current) ? previous : current,
    }));
    if (wasDisabledByUninstall && core.state.get(ENABLED + id) === false) {
      await core.state.set(ENABLED + id, undefined);
      core.roster.reconsider();
      standing = await core.roster.settled(id);
    }
    return { ...change, changed, ...standing };
  });
}

/** Swaps the current and the previous version, so a second rollback undoes the first. */
export function rollBack(core: Core, id: string): Promise<Change> {
  const rollout = rolloutOf(core);
  return rollout.exclusively(async () => {
    let change: Change | undefined;
    const standing = await rollout.lead(id, async ({ current, previous }) => {
      const entry = (current || previous) && (await rollout.entryFor(id, previous));
      if (!entry) {
        core.roster.find(id);
        throw new CapabilityError("NOT_FOUND", `${id} has no previous version. Install the version that you want.`);
      }
      if (!entry.manifest || entry.problems.length > 0)
        throw new CapabilityError("CONFLICT", `The previous version of ${id} cannot run. ${entry.problems.join(" ")}`);
      change = preview(core, entry.manifest);
      return { current: previous, previous: current };
    });
    return { ...(change as Change), changed: true, ...standing };
  });
}

async function refusing<Result>({ source }: Origin, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (cause) {
    const code = cause instanceof CapabilityError ? cause.code : "INVALID_INPUT";
    const name = source === UPLOAD ? "The upload" : displaySource(source);
    throw new CapabilityError(code, `${name} cannot be installed. ${messageOf(cause)}`, { cause });
  }
}
