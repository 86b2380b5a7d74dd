import { CapabilityError } from "../../proto/errors.js";
import { Follower } from "../catalog/install/follower.js";
import { describePlugin } from "../catalog/install/info.js";
import { type Change, examine, install, preview, rollBack, UPLOAD } from "../catalog/install/install.js";
import { rolloutOf } from "../catalog/install/rollout.js";
import { canonicalSource, fetchSource, readChecked } from "../catalog/install/sources.js";
import { uninstall } from "../catalog/install/uninstall.js";
import { outdated, update } from "../catalog/install/updates.js";
import { Uploads } from "../catalog/install/uploads.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";

interface InstallInput {
  source?: string;
  upload?: string;
  sha256?: string;
  dryRun?: boolean;
}

const TEXT = { type: "string", minLength: 1 };
const FLAG = { type: "boolean" };
const SHA256 = { type: "string", pattern: "^[0-9a-fA-F]{64}$" };

export async function register(core: Core): Promise<void> {
  const { controls, configuration } = core;
  const uploads = new Uploads(core.settings.dir);
  const redacted = (change: Change): Change => ({
    ...change,
    reason: change.reason && configuration.redact(change.id, change.reason),
  });

  controls.add<InstallInput>(
    "kernel.plugin.install",
    {
      kind: "command",
      description: "Installs or upgrades a plugin from a folder, an archive, a URL, an npm spec or an upload.",
      input: fields({}, { source: TEXT, upload: TEXT, sha256: SHA256, dryRun: FLAG }),
    },
    async (input) => redacted(await installFrom(core, uploads, input)),
  );
  controls.add<{ data: string; upload?: string; offset?: number }>(
    "kernel.plugin.upload",
    {
      kind: "command",
      description: "Takes the next chunk of an archive, in base64, for kernel.plugin.install.",
      input: fields({ data: TEXT }, { upload: TEXT, offset: { type: "integer", minimum: 0 } }),
    },
    ({ data, upload, offset }) => uploads.append(decodeChunk(data), upload, offset),
  );
  controls.add<{ id: string; purge?: boolean }>(
    "kernel.plugin.uninstall",
    {
      kind: "command",
      description: "Removes a plugin. Its backlog becomes dead letters, and its data stays unless purge is set.",
      input: fields({ id: TEXT }, { purge: FLAG }),
    },
    ({ id, purge = false }) => uninstall(core, id, purge),
  );
  controls.add<{ id: string }>(
    "kernel.plugin.rollback",
    { kind: "command", description: "Rolls a plugin over to its previous version.", input: fields({ id: TEXT }) },
    async ({ id }) => redacted(await rollBack(core, id)),
  );
  controls.add<{ id: string; sha256?: string }>(
    "kernel.plugin.update",
    {
      kind: "command",
      description: "Upgrades a plugin from the source that it was installed from, if that has a higher version.",
      input: fields({ id: TEXT }, { sha256: SHA256 }),
    },
    async ({ id, sha256 }) => redacted(await update(core, id, sha256)),
  );
  controls.add(
    "kernel.plugin.outdated",
    { kind: "query", description: "Lists the installed plugins whose source has a higher version." },
    () => outdated(core),
  );
  controls.add<{ id: string }>(
    "kernel.plugin.info",
    {
      kind: "query",
      description: "A plugin's manifest, permissions, README, source and previous version.",
      input: fields({ id: TEXT }),
    },
    ({ id }) => describePlugin(core, id),
  );

  core.every(60_000, () => uploads.sweep());
  await new Follower(core, rolloutOf(core)).open();
}

async function installFrom(core: Core, uploads: Uploads, input: InstallInput): Promise<Change> {
  const { upload, sha256, dryRun } = input;
  if ((input.source === undefined) === (upload === undefined))
    throw new CapabilityError("INVALID_INPUT", "kernel.plugin.install needs either source or upload. Give one.");
  const source = input.source === undefined ? UPLOAD : canonicalSource(input.source, core.settings.dir);
  const candidate = await examine(core, { source, sha256 }, () =>
    upload ? readChecked(uploads.read(upload), sha256) : fetchSource(source, core.settings.dir, sha256),
  );
  if (dryRun) return preview(core, candidate.manifest);
  const change = await install(core, candidate);
  if (upload) uploads.discard(upload);
  return change;
}

/** Node's decoder skips what it does not know, which would quietly damage the archive. */
function decodeChunk(data: string): Buffer {
  if (/^[\w+/-]+={0,2}$/.test(data)) return Buffer.from(data, "base64");
  throw new CapabilityError("INVALID_INPUT", "data is not base64. Encode each chunk by itself, with no prefix.");
}
