import { hostname } from "node:os";
import type { NodeStatus } from "../../proto/control.js";
import { pause } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";
import type { Offer } from "../routing/offers.js";

/** What a kernel says of itself. `offers` is null when it leaves. */
interface Presence {
  node: string;
  host: string;
  pid: number;
  housekeeper: boolean;
  offers: Offer[] | null;
}

const BEAT = 1000;
const MISSED_BEATS = 5;
/** How long a kernel that joins listens for the others, who answer at once. */
const INTRODUCTION = 300;

/** The other kernels that share the broker and the namespace. With the embedded broker there are none. */
export class Nodes {
  readonly #others = new Map<string, { presence: Presence; text: string; silence: number }>();
  readonly #listeners = new Set<() => void>();
  #said = "";

  constructor(private readonly core: Core) {}

  /** Resolves once the others are known, so that this kernel does not take their work for abandoned. */
  async join(): Promise<void> {
    const { core } = this;
    const { link, supervisor, settings, stopped } = core;
    if (!settings.nats) return;
    link.subscribe(link.subjects.presence("*"), (message) => this.#hear(message.string()));
    supervisor.onChange(() => this.#say({ onlyNews: true }));
    stopped.addEventListener("abort", () => this.#say());
    void (async () => {
      for (; !stopped.aborted; await pause(BEAT, stopped)) {
        this.#say();
        // While this kernel is cut off, the silence of the others says nothing about them.
        if (!(await link.flush(BEAT))) continue;
        for (const [node, other] of this.#others) if (++other.silence > MISSED_BEATS) this.#drop(node, "is silent");
      }
    })();
    await pause(INTRODUCTION);
  }

  offers(): Offer[] {
    return [...this.#others.values()].flatMap(({ presence }) => presence.offers ?? []);
  }

  /** What the other kernels have of a plugin that takes calls. */
  serving(plugin: string): Offer[] {
    return this.offers().filter((offer) => offer.plugin === plugin && offer.instances.length > 0);
  }

  /** The listener runs when a kernel joins, leaves or changes what it offers. */
  onChange(listener: () => void): void {
    this.#listeners.add(listener);
  }

  /** This kernel comes first. */
  status(): NodeStatus[] {
    return [this.#own(), ...[...this.#others.values()].map(({ presence }) => presence)].map(
      ({ node, offers, ...rest }, index) => ({
        id: node,
        ...rest,
        self: index === 0,
        plugins: (offers ?? []).map(({ plugin, version, state, instances }) => ({
          id: plugin,
          version,
          state,
          instances: instances.length,
        })),
      }),
    );
  }

  #own(): Presence {
    const { link, router, leases, stopped } = this.core;
    const offers = stopped.aborted ? null : router.offers();
    return { node: link.self.instance, host: hostname(), pid: process.pid, housekeeper: leases.isHousekeeper, offers };
  }

  #say({ onlyNews = false } = {}): void {
    const { link } = this.core;
    const text = JSON.stringify(this.#own());
    if (!onlyNews || text !== this.#said) link.send(link.subjects.presence(link.self.instance), text);
    this.#said = text;
  }

  #hear(text: string): void {
    const presence = JSON.parse(text) as Presence;
    const { node, host, offers } = presence;
    if (typeof node !== "string" || node === this.core.link.self.instance) return;
    if (!offers) {
      this.#drop(node, "has left");
      return;
    }
    const known = this.#others.get(node);
    this.#others.set(node, { presence, text, silence: 0 });
    if (!known) this.core.log.logger.info(`The node ${node} on ${host} is in the cluster.`);
    if (known?.presence.pid !== presence.pid) this.#say();
    if (known?.text !== text) this.#changed();
  }

  #drop(node: string, why: string): void {
    if (!this.#others.delete(node)) return;
    this.core.log.logger.warn(`The node ${node} ${why}.`);
    this.#changed();
  }

  #changed(): void {
    for (const listener of this.#listeners) listener();
  }
}
