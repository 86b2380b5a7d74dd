import { Bucket } from "../../sdk/features/bucket.js";
import { Conditions, pause, settlesWithin } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";

/** Who has a lease. `undecided` lasts until the broker has first answered. */
export type Tenure = { holder: "self" | "undecided" } | { holder: "other"; node: string };

interface Claim {
  tenure: Tenure;
  withdrawn: AbortController;
  done: Promise<void>;
}

/** No plugin id starts with an underscore. */
const OWNER = "_leases";
const HOUSEKEEPING = "_housekeeping";
const RENEWAL = 1000;
/** A holder that cannot renew for this long gives up. A rival waits longer, so that the two never overlap. */
const TERM = 8000;
const TAKEOVER = TERM + 2000;

/**
 * Lets one kernel of a cluster do a thing at a time. The holder rewrites a key with compare-and-set, and a rival takes
 * over once that key has stood still. Each measures time on its own clock, so clocks need not agree.
 */
export class Leases {
  readonly #bucket: Bucket;
  readonly #claims = new Map<string, Claim>();
  readonly #changes = new Conditions();
  readonly #listeners = new Set<(name: string) => void>();

  constructor(private readonly core: Core) {
    this.#bucket = new Bucket(core.link, OWNER, () => core.streams.ensureBucket(OWNER));
  }

  get isHousekeeper(): boolean {
    return !this.core.stopping.aborted && this.claim(HOUSEKEEPING).holder === "self";
  }

  /** Competes for the lease from now until `withdraw`, and returns who has it. A kernel on its own broker has all. */
  claim(name: string): Tenure {
    if (!this.core.settings.nats) return { holder: "self" };
    let claim = this.#claims.get(name);
    if (!claim) {
      claim = { tenure: { holder: "undecided" }, withdrawn: new AbortController(), done: Promise.resolve() };
      this.#claims.set(name, claim);
      claim.done = this.#compete(name, claim);
    }
    return claim.tenure;
  }

  /** Resolves once a rival can take the lease at once. Safe to repeat. */
  async withdraw(name: string): Promise<void> {
    const claim = this.#claims.get(name);
    this.#claims.delete(name);
    claim?.withdrawn.abort();
    await claim?.done;
  }

  /** Runs the work when no other kernel runs work of that name. Within one kernel, callers must take turns. */
  async during<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const { stopping } = this.core;
    try {
      await this.#changes.until(() => this.claim(name).holder === "self", { signal: stopping });
      if (this.claim(name).holder !== "self") stopping.throwIfAborted();
      return await work();
    } finally {
      await this.withdraw(name);
    }
  }

  onChange(listener: (name: string) => void): void {
    this.#listeners.add(listener);
  }

  async close(): Promise<void> {
    await settlesWithin(Promise.all([...this.#claims.keys()].map((name) => this.withdraw(name))), 2000);
  }

  async #compete(name: string, claim: Claim): Promise<void> {
    const self = this.core.link.self.instance;
    const { signal } = claim.withdrawn;
    const enter = (tenure: Tenure): void => {
      if (signal.aborted || JSON.stringify(tenure) === JSON.stringify(claim.tenure)) return;
      claim.tenure = tenure;
      for (const listener of this.#listeners) listener(name);
      this.#changes.notify();
    };
    let seen = { revision: 0, at: 0 };
    let written: number | undefined;
    let expiry: NodeJS.Timeout | undefined;

    for (; !signal.aborted; await pause(RENEWAL, signal)) {
      try {
        const { text: node, revision = 0 } = (await this.#bucket.read(name)) ?? {};
        const now = performance.now();
        if (revision !== seen.revision) seen = { revision, at: now };
        if (node !== undefined && node !== self && now - seen.at < TAKEOVER) {
          enter({ holder: "other", node });
          continue;
        }
        written = await this.#bucket.write(name, self, revision);
        const left = now + TERM - performance.now();
        if (written === undefined || left <= 0) continue;
        clearTimeout(expiry);
        expiry = setTimeout(enter, left, { holder: "undecided" }).unref();
        enter({ holder: "self" });
      } catch {
        // The broker is away. The term runs out by itself.
      }
    }
    clearTimeout(expiry);
    if (written !== undefined) await this.#bucket.write(name, undefined, written).catch(() => {});
  }
}
