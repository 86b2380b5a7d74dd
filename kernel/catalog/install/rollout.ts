import { randomUUID } from "node:crypto";
import { CapabilityError } from "../../../proto/errors.js";
import type { Core } from "../../core.js";
import type { Standing } from "../../supervisor/plugin-state.js";
import { removeDataFolder } from "../../supervisor/preparation.js";
import { Turns } from "../../supervisor/turns.js";
import { readArchive } from "../archive/read-archive.js";
import type { CatalogEntry } from "../entry.js";
import { pickEntry } from "../pick-entry.js";
import { assertTrusted } from "../signature.js";
import { SharedArchives } from "./shared-archives.js";
import { type Installation, InstallStore, type Release } from "./store.js";

/** The state key of a plugin's order. */
export const INSTALLED = "installed.";

/** What every node is to run of one plugin. That of an uninstalled plugin stays, for nodes that were away. */
export interface Order extends Installation {
  /** New with each change. */
  change: string;
  /** `stopping` until no node runs it; then `disabled` if a plugins folder still holds it, and otherwise `gone`. */
  uninstall?: { stage: "stopping" | "disabled" | "gone"; purge: boolean };
}

type Wish = Omit<Order, "change">;

const rollouts = new WeakMap<Core, Rollout>();

export function rolloutOf(core: Core): Rollout {
  if (!rollouts.has(core)) rollouts.set(core, new Rollout(core));
  return rollouts.get(core) as Rollout;
}

/**
 * Carries out orders on this node. The shared state says what is to run, and the install store what this node does run.
 * An order is published only after it has worked on the node where it was given.
 */
export class Rollout {
  readonly store: InstallStore;
  /** By plugin, the latest change that this node has carried out. */
  readonly done = new Map<string, string>();
  readonly #archives: SharedArchives;
  readonly #work = new Turns();
  readonly #switches = new Turns();

  constructor(private readonly core: Core) {
    this.store = new InstallStore(core.settings.dir);
    this.#archives = new SharedArchives(core);
  }

  orderOf(id: string): Order | undefined {
    return this.core.state.get<Order>(INSTALLED + id);
  }

  orders(): [id: string, order: Order][] {
    return this.core.state.entries<Order>(INSTALLED);
  }

  /** What this node has. A damaged record counts as none, so that the next order mends it. */
  local(id: string): Installation {
    try {
      return this.store.get(id);
    } catch {
      return {};
    }
  }

  /** Runs a task as the install store's only writer, and then deletes the releases that are not in use. */
  exclusively<Result>(task: () => Promise<Result>): Promise<Result> {
    return this.#work.take("store", () => task().finally(() => this.store.prune()));
  }

  /** Runs a task while no other node changes a plugin. Call it within `exclusively`. */
  inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    return this.core.leases.during("_install", task);
  }

  /** Resolves once the install store again says what runs of the plugin. */
  finished(id: string): Promise<void> {
    return this.#switches.idle(id);
  }

  /**
   * Changes a plugin here, and then orders the other nodes to follow. `decide` sees the latest order, and may throw. If
   * the new version is refused or does not start, this throws and no order is given. Call it within `exclusively`.
   */
  lead(id: string, decide: (order: Wish) => Wish | Promise<Wish>): Promise<Standing> {
    return this.inTurn(async () => {
      try {
        const wish = await decide(this.orderOf(id) ?? {});
        await this.#share(wish);
        const standing = await this.apply(id, wish);
        await this.#publish(id, wish);
        return standing;
      } finally {
        const wanted = this.orders().flatMap(([, order]) => releasesOf(order));
        // What is left over now goes with the next change.
        await this.#archives.keepOnly(wanted).catch(() => {});
      }
    });
  }

  /** Makes an order of what this node has installed, if the broker knows nothing of the plugin. */
  adopt(id: string): Promise<void> {
    return this.inTurn(async () => {
      if (this.orderOf(id)) return;
      await this.#share(this.local(id));
      await this.#publish(id, this.local(id));
    });
  }

  /** Makes this node run what is wished for. Throws, with the old version still serving, if it cannot. */
  apply(id: string, wish: Wish): Promise<Standing> {
    return this.#switches.take(id, async () => {
      const { roster, supervisor } = this.core;
      const entry = wish.uninstall?.stage === "stopping" ? undefined : await this.entryFor(id, wish.current);
      if (!entry) {
        await roster.remove(id, { backlog: "keep" });
        await this.record(id, wish);
        return supervisor.standing(id);
      }
      try {
        return await roster.deploy(entry);
      } finally {
        // A deployment can also fail after the switch, and then the new version is what runs.
        if (roster.entries.includes(entry)) await this.record(id, wish);
      }
    });
  }

  /** Makes the wish what this node loads at its next start. */
  async record(id: string, wish: Wish): Promise<void> {
    if (wish.uninstall?.purge) removeDataFolder(id, this.core.settings);
    await this.store.activate(id, wish);
  }

  /** What would run with this release installed or, with none, what a plugins folder or Busbar itself has. */
  async entryFor(id: string, release: Release | undefined): Promise<CatalogEntry | undefined> {
    if (release) await this.obtain(release);
    return pickEntry(await this.core.roster.discover(release ? [this.store.entry(release)] : []), id);
  }

  /** Fetches a release from the cluster, unless this node has it. */
  async obtain(release: Release): Promise<void> {
    if (this.store.has(release)) return;
    const archive = await this.#archives.get(release);
    if (!archive) {
      throw new CapabilityError(
        "NOT_FOUND",
        `The files of ${release.id} ${release.version} are missing. Install it again.`,
      );
    }
    const files = await readArchive(archive);
    assertTrusted(files, this.core.settings.trustedKeys);
    await this.store.restore(release, files);
  }

  async #share(wish: Wish): Promise<void> {
    for (const release of releasesOf(wish).filter((each) => this.store.has(each)))
      await this.#archives.put(release, () => this.store.export(release));
  }

  async #publish(id: string, wish: Wish): Promise<void> {
    const order: Order = { ...wish, change: randomUUID() };
    this.done.set(id, order.change);
    await this.core.state.set(INSTALLED + id, order);
  }
}

function releasesOf({ current, previous }: Installation): Release[] {
  return [current, previous].filter((release) => release !== undefined);
}
