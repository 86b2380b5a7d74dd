import { existsSync, readdirSync, readFileSync } from "node:fs";
import { open, rename, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { messageOf } from "../../../proto/errors.js";
import { isName } from "../../../proto/keys.js";
import type { Manifest } from "../../../proto/manifest.js";
import { STORAGE_FORMAT } from "../../../proto/versions.js";
import { displayPath } from "../../files/display-path.js";
import { projectPaths } from "../../project/paths.js";
import { type PluginFiles, sha256, sortedFiles } from "../archive/plugin-files.js";
import { writeTgz } from "../archive/write-archive.js";
import type { CatalogEntry } from "../entry.js";
import { readPlugin } from "../read-plugin.js";
import { makeDataFolder } from "./scratch.js";
import { displaySource } from "./sources.js";
import { pluginDirIn, readUnpacked, unpack } from "./unpacked.js";

/** One stored version of a plugin. Its files never change. */
export interface Release {
  id: string;
  version: string;
  /** Identifies the files, and is the same on every machine. */
  digest: string;
  /** Where it came from: an absolute path, a URL, `npm:` and a spec, or `upload`. */
  source: string;
  /** The checksum that the operator demanded of the source, if any. */
  sha256?: string;
}

/** With no `current`, a rollback has returned to the plugin of that id in a plugins folder. */
export interface Installation {
  current?: Release;
  previous?: Release;
}

const STATE_FILE = "state.json";

/**
 * The installed plugins: `<id>/state.json`, and a folder beside it for each release. Replacing that one file is the
 * only step that changes what a kernel loads. One writer at a time; anyone may read.
 */
export class InstallStore {
  readonly #projectDir: string;
  readonly #root: string;

  constructor(projectDir: string) {
    this.#projectDir = projectDir;
    this.#root = projectPaths(projectDir).installed;
  }

  /** The ids that have an installation. */
  list(): string[] {
    return this.#folders().filter((id) => existsSync(join(this.#root, id, STATE_FILE)));
  }

  /** Empty for a plugin that is not installed. Throws if its record is damaged. */
  get(id: string): Installation {
    const path = join(this.#root, id, STATE_FILE);
    if (!isName(id) || !existsSync(path)) return {};
    try {
      const { format, current, previous } = JSON.parse(readFileSync(path, "utf8")) as Installation & {
        format: unknown;
      };
      if (format !== STORAGE_FORMAT)
        throw new Error(`it has format ${format}, and this kernel reads ${STORAGE_FORMAT}`);
      return { current, previous };
    } catch (cause) {
      const file = displayPath(path, this.#projectDir);
      throw new Error(`${file} cannot be read: ${messageOf(cause)}. Uninstall ${id}, and install it again.`, { cause });
    }
  }

  /** The catalog's view of a stored release. */
  entry(release: Release): CatalogEntry {
    return { ...readPlugin(pluginDirIn(this.#home(release)), this.#projectDir, "installed"), id: release.id };
  }

  /** Stores a release without making it current. Rejects one that has problems, before npm runs. Safe to repeat. */
  async import(files: PluginFiles, origin: Pick<Release, "source" | "sha256">): Promise<Release> {
    const digest = sha256(
      JSON.stringify(sortedFiles(files).map(([path, file]) => [path, sha256(file.data), file.executable])),
    );
    let release: Release | undefined;
    await unpack(files, this.#projectDir, (dir) => {
      const entry = readPlugin(dir, this.#projectDir, "installed", displaySource(origin.source));
      if (entry.problems.length > 0) throw new Error(entry.problems.join("\n"));
      release = { id: entry.id, version: (entry.manifest as Manifest).version, digest, ...origin };
      return this.#home(release);
    });
    return release as Release;
  }

  has(release: Release): boolean {
    return existsSync(this.#home(release));
  }

  /** Stores the files of a release that another node has imported. Safe to repeat. */
  async restore(release: Release, files: PluginFiles): Promise<void> {
    await unpack(files, this.#projectDir, () => this.#home(release));
  }

  /** The release as a `.tgz`, signature included, for `readArchive` and `restore`. */
  async export(release: Release): Promise<Buffer> {
    return writeTgz(await readUnpacked(this.#home(release)));
  }

  /** Records, atomically and durably, which imported releases the plugin has. With none, it is uninstalled. */
  async activate(id: string, installation: Installation): Promise<void> {
    const path = join(this.#root, id, STATE_FILE);
    if (!installation.current && !installation.previous) return rm(path, { force: true });
    const { current, previous } = installation;
    await makeDataFolder(this.#projectDir, join(this.#root, id));
    await writeFile(`${path}.new`, JSON.stringify({ format: STORAGE_FORMAT, current, previous }), {
      mode: 0o600,
      flush: true,
    });
    await rename(`${path}.new`, path);
    if (process.platform === "win32") return;
    const folder = await open(join(this.#root, id));
    await folder.sync().finally(() => folder.close());
  }

  /** Deletes every release that is neither current nor previous. No process may still run from one. */
  async prune(): Promise<void> {
    for (const id of this.#folders()) {
      const folder = join(this.#root, id);
      const kept = this.#namesInUse(id);
      if (kept === undefined) continue;
      for (const name of readdirSync(folder).filter((each) => !kept.includes(each))) {
        // A release is renamed first, so that a kill cannot leave half of one under a name that says it is whole.
        const doomed = join(folder, name.endsWith(".old") ? name : `${name}.old`);
        if (basename(doomed) !== name)
          await rm(doomed, { recursive: true, force: true }).then(() => rename(join(folder, name), doomed));
        await rm(doomed, { recursive: true, force: true });
      }
      if (kept.length === 0) await rm(folder, { recursive: true, force: true });
    }
  }

  /** Undefined when the record is damaged, and so nothing is known to be unused. */
  #namesInUse(id: string): string[] | undefined {
    try {
      const names = Object.values(this.get(id)).flatMap((release) => (release ? basename(this.#home(release)) : []));
      return names.length > 0 ? [STATE_FILE, ...names] : [];
    } catch {
      return undefined;
    }
  }

  #folders(): string[] {
    return existsSync(this.#root) ? readdirSync(this.#root).filter(isName).sort() : [];
  }

  #home({ id, digest }: Release): string {
    return join(this.#root, id, digest.slice(0, 16));
  }
}
