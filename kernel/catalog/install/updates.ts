import { CapabilityError, messageOf } from "../../../proto/errors.js";
import type { Core } from "../../core.js";
import { isNewer } from "../ranges.js";
import { type Candidate, type Change, examine, install, preview, UPLOAD } from "./install.js";
import { rolloutOf } from "./rollout.js";
import { displaySource, fetchSource, updateSource } from "./sources.js";
import type { Release } from "./store.js";

/** One item of the result of `kernel.plugin.outdated`. It has either `latest` or `error`. */
export interface Outdated {
  id: string;
  version: string;
  latest: string | null;
  source: string;
  error: string | null;
}

/** The installed plugins whose source has a higher version, or cannot be read. */
export async function outdated(core: Core): Promise<Outdated[]> {
  const releases = rolloutOf(core)
    .orders()
    .flatMap(([, { current }]) => (current && current.source !== UPLOAD ? current : []));
  const items: Outdated[] = [];
  // One at a time, since each is held in memory.
  for (const release of releases.sort((left, right) => (left.id < right.id ? -1 : 1))) {
    const item = { id: release.id, version: release.version, source: displaySource(release.source) };
    try {
      const { manifest } = await fetchLatest(core, release, undefined);
      if (isNewer(manifest.version, release.version)) items.push({ ...item, latest: manifest.version, error: null });
    } catch (error) {
      items.push({ ...item, latest: null, error: messageOf(error) });
    }
  }
  return items;
}

/** Installs what the plugin's source has now, if that is a higher version. */
export async function update(core: Core, id: string, sha256: string | undefined): Promise<Change> {
  const { current } = rolloutOf(core).orderOf(id) ?? {};
  if (!current || current.source === UPLOAD) {
    const { file } = core.roster.find(id).resolution.entry;
    const cause = current ? "was uploaded" : `comes from ${file}`;
    throw new CapabilityError("CONFLICT", `${id} ${cause}, so it has no source to ask. Install the new version.`);
  }
  const candidate = await fetchLatest(core, current, sha256);
  const { version } = candidate.manifest;
  if (!isNewer(version, current.version)) {
    const running = core.supervisor.plugins.get(id)?.resolution.entry.manifest;
    return preview(core, running ?? candidate.manifest);
  }
  if (current.sha256 && !sha256) {
    throw new CapabilityError(
      "CONFLICT",
      `${id} was installed with a checksum, so ${version} needs one too. Give it with --sha256.`,
    );
  }
  return install(core, candidate);
}

async function fetchLatest(core: Core, release: Release, sha256: string | undefined): Promise<Candidate> {
  const source = updateSource(release.source);
  const candidate = await examine(core, { source, sha256 }, () => fetchSource(source, core.settings.dir, sha256));
  if (candidate.manifest.id === release.id) return candidate;
  throw new CapabilityError(
    "CONFLICT",
    `${displaySource(source)} now holds ${candidate.manifest.id}, not ${release.id}. Install ${release.id} from its new place.`,
  );
}
