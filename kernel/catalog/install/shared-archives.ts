import { settlesWithin } from "../../../sdk/link/waiting.js";
import type { Core } from "../../core.js";
import { assertArchiveSize } from "../archive/plugin-files.js";
import type { Release } from "./store.js";

const DOWNLOAD_TIMEOUT = 120_000;

/** The archives of releases, in JetStream's object store. With the embedded broker there is no other node, so it stays empty. */
export class SharedArchives {
  constructor(private readonly core: Core) {}

  /** Calls `build` only if the archive is not there yet. */
  async put(release: Release, build: () => Promise<Buffer>): Promise<void> {
    const bucket = await this.#open();
    if (!bucket || (await bucket.info(release.digest))?.deleted === false) return;
    const archive = await build();
    assertArchiveSize(archive.length);
    await bucket.putBlob({ name: release.digest }, archive);
  }

  async get(release: Release): Promise<Buffer | undefined> {
    const download = (await this.#open())?.getBlob(release.digest);
    if (!download) return undefined;
    if (!(await settlesWithin(download, DOWNLOAD_TIMEOUT))) throw new Error("The broker did not send it in time.");
    const bytes = await download;
    return bytes ? Buffer.from(bytes) : undefined;
  }

  /** Deletes all but these. Only the node that has the cluster's turn may call it. */
  async keepOnly(releases: Release[]): Promise<void> {
    const bucket = await this.#open();
    const kept = releases.map(({ digest }) => digest);
    for (const { name } of (await bucket?.list()) ?? []) if (!kept.includes(name)) await bucket?.delete(name);
  }

  async #open() {
    const { broker, link, streams } = this.core;
    return broker.embedded ? undefined : link.nats.jetstream().views.os(await streams.ensureArchives());
  }
}
