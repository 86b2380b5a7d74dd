import { setMaxListeners } from "node:events";
import { messageOf } from "../../proto/errors.js";
import { hasSubscriptions } from "../../proto/resources.js";
import type { Resolution } from "../catalog/entry.js";
import type { Core } from "../core.js";
import type { Instance } from "./instance.js";
import { prepare, type Runnable } from "./preparation.js";
import { Slot } from "./slot.js";

export type Links = Pick<Resolution, "requires" | "after">;

/** One version of a plugin, running: a slot for each of its instances. One signal ends all their waits and timers. */
export class Deployment {
  readonly slots: Slot[];
  readonly #stop = new AbortController();
  readonly #done: Promise<unknown>;
  stopDeadline = 0;

  /** A provisional deployment is a rollover's candidate: it gets no work, and is not restarted. */
  constructor(
    private readonly core: Core,
    readonly entry: Runnable,
    public links: Links,
    public provisional: boolean,
  ) {
    setMaxListeners(0, this.stopping);
    this.slots = Array.from({ length: entry.manifest.instances }, () => new Slot(core, this));
    this.#done = prepare(entry, core.settings)
      .then((prepared) => Promise.all(this.slots.map((slot) => slot.run(prepared))))
      .catch((error: unknown) => {
        for (const slot of this.slots) slot.fail(messageOf(error));
      });
  }

  get stopping(): AbortSignal {
    return this.#stop.signal;
  }

  get instances(): Instance[] {
    return this.slots.flatMap(({ instance }) => instance ?? []);
  }

  /** The instances that take calls. */
  get serving(): Instance[] {
    return this.slots.flatMap(({ phase, instance }) => (phase === "serving" && instance) || []);
  }

  /** Sends a candidate's instances work, all in one step, so that the plugin never seems to be without any. */
  promote(): void {
    this.provisional = false;
    for (const slot of this.slots) slot.phase = "serving";
  }

  /** Has its instances finish the events in hand and take no more. One that cannot is killed. */
  async pause(): Promise<void> {
    if (!hasSubscriptions(this.entry.manifest)) return;
    const { stopTimeout } = this.entry.manifest.supervision;
    const paused = this.serving.map((instance) =>
      instance
        .order("$pause", { timeout: stopTimeout * 0.8 }, stopTimeout)
        .catch(() => instance.kill("did not stop in time")),
    );
    await Promise.all(paused);
  }

  /** Resolves once no process of it is left. Safe to repeat. */
  async stop(): Promise<void> {
    this.stopDeadline ||= Date.now() + this.entry.manifest.supervision.stopTimeout;
    this.#stop.abort();
    this.core.supervisor.changed();
    await this.#done;
    await this.core.children.swept();
  }
}
