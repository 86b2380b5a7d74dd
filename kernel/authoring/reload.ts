import { join } from "node:path";
import { hasCode, messageOf } from "../../proto/errors.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { pickEntry } from "../catalog/pick-entry.js";
import type { Core } from "../core.js";
import { compiledFrom, RUNTIME } from "../supervisor/compile.js";
import { type Interest, Saves } from "./saves.js";

const CHECK_EVERY = 80;

/** Keeps the roster in line with the plugins folders, until the kernel stops. */
export function reloadOnSave(core: Core): void {
  const reloader = new Reloader(core);
  const saves = new Saves(core.settings.plugins, (place) => reloader.interestIn(place));
  const waiting = new Set<string>();
  core.every(CHECK_EVERY, async () => {
    const changed = saves.check();
    for (const place of changed) waiting.add(place);
    // An editor saves in several steps, so the reload waits for one quiet check.
    if (changed.length > 0 || waiting.size === 0 || !core.roster.isOpen) return;
    try {
      await reloader.reload(waiting);
      waiting.clear();
    } catch (error) {
      reloader.complain(messageOf(error));
    }
  });
}

class Reloader {
  /** The plugins whose latest files are not what runs. `conflict` can be mended by a change to another plugin. */
  readonly #refused = new Map<string, { entry: CatalogEntry; conflict: boolean; cause: string }>();
  #complaint: string | undefined;

  constructor(private readonly core: Core) {
    core.warnings.push(() => [...this.#refused.values()].map(({ cause }) => cause));
  }

  interestIn(place: string): Interest {
    const { roster, supervisor, paths } = this.core;
    const entry = roster.entries.find(({ dir }) => dir === place);
    if (!entry) return { imports: [], isFailing: false };
    const main = entry.manifest?.main;
    const imports = main ? compiledFrom(join(place, main), join(paths.cache, "code")) : [];
    // One that has run may have written files itself, and must not be reloaded for those.
    const neverRan = supervisor.standing(entry.id).state === "failed" && !supervisor.plugins.get(entry.id)?.restarts;
    return {
      imports: imports.filter((file) => !file.startsWith(RUNTIME)),
      isFailing: neverRan || this.#refused.has(entry.id),
    };
  }

  /** Begins the reloads, and does not wait for them: a plugin that is slow to start holds up no other. */
  async reload(places: Set<string>): Promise<void> {
    const { roster, log } = this.core;
    const found = (await roster.discover()).map((entry) => this.#underKnownId(entry));
    this.#complaint = undefined;
    for (const { id } of roster.entries.filter(isWatched)) {
      if (found.some((entry) => entry.id === id)) continue;
      this.#refused.delete(id);
      log.logger.info({ plugin: id }, "Its files are gone. Its events wait for its return.");
      roster.remove(id, { backlog: "keep" }).catch((error: unknown) => this.complain(messageOf(error)));
    }
    for (const id of new Set(found.filter(isWatched).map((entry) => entry.id))) {
      try {
        const entry = pickEntry(found, id) as CatalogEntry;
        if (places.has(entry.dir) ? !this.#isInstalled(id) : this.#isStale(entry)) void this.#deploy(entry);
      } catch (error) {
        this.complain(messageOf(error));
      }
    }
  }

  /** Says it once, however often the same cause recurs. */
  complain(message: string): void {
    if (message !== this.#complaint && !this.core.stopping.aborted) this.core.log.logger.error(message);
    this.#complaint = message;
  }

  async #deploy(entry: CatalogEntry): Promise<void> {
    const { roster, log, stopping, configuration } = this.core;
    const { id } = entry;
    log.logger.info({ plugin: id }, roster.entries.some((known) => known.id === id) ? "Reloading." : "Loading.");
    try {
      await roster.deploy(entry);
    } catch (error) {
      const cause = configuration.redact(id, messageOf(error));
      this.#refused.set(id, { entry, cause, conflict: hasCode(error, "CONFLICT") && entry.problems.length === 0 });
      if (!stopping.aborted) log.logger.error({ plugin: id }, cause);
      return;
    }
    this.#refused.delete(id);
    for (const [other, { entry: theirs, conflict }] of [...this.#refused]) {
      if (!conflict) continue;
      this.#refused.delete(other);
      void this.#deploy(theirs);
    }
  }

  #isInstalled(id: string): boolean {
    return this.core.roster.entries.some((entry) => entry.id === id && entry.origin === "installed");
  }

  /** Whether the roster lacks it, or has it from another place, under another list or beside a copy that has gone. */
  #isStale({ id, dir, disabled }: CatalogEntry): boolean {
    const known = this.core.roster.entries.filter((entry) => entry.id === id);
    const isCurrent =
      known.some((entry) => entry.dir === dir && entry.disabled === disabled) &&
      known.every((entry) => entry.dir === dir || entry.disabled);
    return !isCurrent && !this.#isInstalled(id);
  }

  /** A manifest that is half typed may give no id, and its plugin is still the same one. */
  #underKnownId(entry: CatalogEntry): CatalogEntry {
    const known = !entry.manifest && this.core.roster.entries.find(({ dir }) => dir === entry.dir);
    return known ? { ...entry, id: known.id } : entry;
  }
}

function isWatched({ origin }: CatalogEntry): boolean {
  return origin === "folder" || origin === "archive";
}
