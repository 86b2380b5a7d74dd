import { CapabilityError, messageOf } from "../../proto/errors.js";
import { discover } from "../catalog/discover.js";
import type { CatalogEntry, Resolution } from "../catalog/entry.js";
import { resolvePlugins } from "../catalog/resolve.js";
import type { Core } from "../core.js";
import { didYouMean } from "../files/suggest.js";
import { builtInsFor, isBuiltInFolder } from "./built-ins.js";
import { isSettled, type Standing } from "./plugin-state.js";
import { removeDataFolder } from "./preparation.js";
import { rollOver } from "./rollover.js";
import type { Supervised } from "./supervisor.js";
import { Turns } from "./turns.js";

/** The state key of an operator's choice: false disables a plugin, and true overrules `enabled.txt` and `disabled.txt`. */
export const ENABLED = "enabled.";

/** Finds what an embedding host adds: further folders, and in-process plugins. */
export type HostPlugins = () => Promise<{ folders: string[]; entries: CatalogEntry[] }>;

/** The plugins that this kernel is to run, and every change to that list. Changes to one plugin take turns. */
export class Roster {
  #entries: CatalogEntry[] = [];
  readonly #turns = new Turns();
  /** Until then, nothing may be deployed or removed. */
  isOpen = false;

  constructor(
    private readonly core: Core,
    private readonly hostPlugins: HostPlugins,
  ) {}

  /** As they were found, without the operator's choices. An id can occur twice; both are then blocked. */
  get entries(): readonly CatalogEntry[] {
    return this.#entries;
  }

  /** Reads the project's plugins from disk again, and changes nothing. `installed` stands in for the install store. */
  async discover(installed?: CatalogEntry[]): Promise<CatalogEntry[]> {
    const { settings } = this.core;
    const { folders, entries } = await this.hostPlugins();
    const found = (
      await discover({ ...settings, plugins: [...settings.plugins, ...folders] }, entries, installed)
    ).filter(({ dir }) => !isBuiltInFolder(dir));
    return [...found, ...builtInsFor(settings, found)];
  }

  /** Starts the plugins. Every subscription exists before any of them runs, so that none misses an early event. */
  async open(entries: CatalogEntry[]): Promise<void> {
    const { subscriptions, state } = this.core;
    this.#entries = entries;
    const wanted = this.#resolve(entries).flatMap(({ entry }) => (!entry.disabled && entry.manifest) || []);
    await Promise.all(wanted.map((manifest) => subscriptions.ensure(manifest)));
    this.reconsider();
    this.isOpen = true;
    for (const { id } of entries) this.#inBackground(id);
    state.onChange((key) => {
      if (key.startsWith(ENABLED)) this.#inBackground(key.slice(ENABLED.length));
    });
  }

  /** Resolves the list again, after a change to something that it depends on, such as a plugin's settings. */
  reconsider(): void {
    this.core.supervisor.apply(this.#resolve(this.#entries));
    this.core.router.catalogChanged();
    void this.core.policies.push();
  }

  /** Throws `NOT_FOUND`, with a suggestion, for an id that is not on the list. */
  find(id: string): Supervised {
    const { plugins } = this.core.supervisor;
    const plugin = plugins.get(id);
    if (plugin) return plugin;
    throw new CapabilityError(
      "NOT_FOUND",
      `There is no plugin ${id}.${didYouMean(id, plugins.keys()) || ' "kernel status" lists them.'}`,
    );
  }

  /**
   * Adds a plugin, or replaces the one with its id. A started one is rolled over: if the new version cannot run, or would
   * block another plugin, this throws and nothing changes. Otherwise it resolves to how the plugin then stands, which
   * may be blocked or failed.
   */
  deploy(entry: CatalogEntry): Promise<Standing> {
    return this.#turns.take(entry.id, async () => {
      const { supervisor, subscriptions, settings } = this.core;
      const { id, manifest } = entry;
      const replaced = (): CatalogEntry[] => {
        const entries = [...this.#entries.filter((other) => other.id !== id), entry];
        return [...entries, ...builtInsFor(settings, entries)];
      };
      const commit = (): void => {
        this.#entries = replaced();
        this.reconsider();
      };
      const resolutions = this.#resolve(replaced());
      const next = resolutions.find((resolution) => resolution.entry.id === id) as Resolution;
      const plugin = supervisor.plugins.get(id);
      const isServing = !next.entry.disabled && !supervisor.obstacle(id) && Boolean(plugin?.deployment?.serving.length);
      if (!next.entry.disabled) this.#assertHarmless(resolutions, next, isServing);

      if (plugin && isServing) {
        const additions = builtInsFor(settings, [...this.#entries, entry]);
        this.#entries.push(...additions);
        if (additions.length > 0) this.reconsider();
        await rollOver(this.core, plugin, next, commit);
      } else {
        if (manifest && !next.entry.disabled) await subscriptions.ensure(manifest);
        const old = plugin?.deployment;
        await old?.stop();
        if (plugin && plugin.deployment === old) plugin.deployment = undefined;
        commit();
      }
      await this.#settle(id);
      await this.core.policies.push();
      return this.settled(id);
    });
  }

  /**
   * Stops a plugin, its required dependents first, and takes it off the list. `backlog` says whether its waiting events
   * are kept for its return or become dead letters. `purge` also deletes its store, settings and data folder.
   */
  remove(id: string, options: { backlog: "keep" | "retire"; purge?: boolean }): Promise<void> {
    return this.#turns.take(id, async () => {
      const { supervisor, subscriptions, streams, state, settings } = this.core;
      const plugin = supervisor.plugins.get(id);
      if (plugin) {
        plugin.hold = { state: "stopped", reason: "It is being removed." };
        supervisor.changed();
        await supervisor.changes.until(() => !plugin.deployment);
      }
      this.#entries = this.#entries.filter((entry) => entry.id !== id);
      this.reconsider();
      if (options.backlog === "retire") await subscriptions.retire(id, undefined);
      if (options.purge) {
        await streams.deleteBucket(id);
        await Promise.all([ENABLED, "config.", "workspaces."].map((prefix) => state.set(prefix + id, undefined)));
        removeDataFolder(id, settings);
      }
      await this.core.policies.push();
    });
  }

  /** Resolves once the plugin has been enabled or disabled, here and for good. */
  async setEnabled(id: string, enabled: boolean): Promise<Standing> {
    this.find(id);
    const isListedOff = this.#entries.some((entry) => entry.id === id && entry.disabled);
    await this.core.state.set(ENABLED + id, enabled && !isListedOff ? undefined : enabled);
    await this.#turns.take(id, () => this.#settle(id));
    await this.core.policies.push();
    return this.settled(id);
  }

  /** Waits until the plugin has started or has a reason why not. */
  async settled(id: string): Promise<Standing> {
    const { supervisor, stopping } = this.core;
    const isDone = (): boolean =>
      isSettled(supervisor.standing(id)) && !(supervisor.obstacle(id) && supervisor.plugins.get(id)?.deployment);
    await supervisor.changes.until(isDone, { signal: stopping });
    return supervisor.standing(id);
  }

  #inBackground(id: string): void {
    this.#turns
      .take(id, () => this.#settle(id))
      .catch((error: unknown) => {
        if (!this.core.stopping.aborted)
          this.core.log.logger.error({ plugin: id }, `Its subscriptions could not be updated: ${messageOf(error)}`);
      });
  }

  /** Brings the plugin's processes and subscriptions into line with its entry and the operator's choice. */
  async #settle(id: string): Promise<void> {
    const { supervisor, subscriptions } = this.core;
    const found = this.#entries.filter((each) => each.id === id).map((each) => this.#withChoices(each));
    const [entry] = found;
    // With a broken or a doubled manifest, nobody knows what it subscribes to, so its backlog stays as it is.
    const manifest = found.length === 1 && !entry?.disabled ? entry?.manifest : undefined;
    if (manifest) await subscriptions.ensure(manifest);
    if (entry && entry.disabled !== supervisor.plugins.get(id)?.resolution.entry.disabled) this.reconsider();
    if (entry?.disabled) await supervisor.changes.until(() => !supervisor.plugins.get(id)?.deployment);
    if (manifest || (entry?.disabled && found.length === 1)) await subscriptions.retire(id, manifest);
  }

  #assertHarmless(resolutions: Resolution[], next: Resolution, isServing: boolean): void {
    const { plugins } = this.core.supervisor;
    const { id, manifest } = next.entry;
    const harmed = resolutions.filter(
      ({ entry }) =>
        entry.id !== id && plugins.get(entry.id)?.deployment && plugins.get(entry.id)?.resolution.problems.length === 0,
    );
    const problems =
      isServing && next.problems.length > 0 ? next.problems : harmed.flatMap((resolution) => resolution.problems);
    if (problems.length === 0) return;
    throw new CapabilityError(
      "CONFLICT",
      `${[id, manifest?.version].join(" ").trim()} was refused, and nothing has changed. ${problems.join(" ")}`,
    );
  }

  #resolve(entries: CatalogEntry[]): Resolution[] {
    return resolvePlugins(
      entries.map((entry) => this.#withChoices(entry)),
      this.core.settings.bindings,
    );
  }

  #withChoices(entry: CatalogEntry): CatalogEntry {
    const choice = this.core.state.get<boolean>(ENABLED + entry.id);
    const disabled =
      choice === undefined
        ? entry.disabled
        : choice
          ? undefined
          : `It is disabled. "kernel plugin enable ${entry.id}" brings it back.`;
    return { ...entry, disabled, problems: [...entry.problems, ...this.core.configuration.problems(entry)] };
  }
}
