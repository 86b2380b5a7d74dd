import { rm } from "node:fs/promises";
import { messageOf } from "../../../proto/errors.js";
import type { Core } from "../../core.js";
import { sentence } from "../../supervisor/slot.js";
import { INSTALLED, type Order, type Rollout } from "./rollout.js";
import { scratchRoot } from "./scratch.js";

const RETRY_AFTER = 30_000;

interface Setback {
  change: string;
  cause: string;
  /** Never, for a version that was tried and did not run. */
  retryAt: number;
}

/** Keeps this node in step with the orders that other nodes give. */
export class Follower {
  readonly #setbacks = new Map<string, Setback>();

  constructor(
    private readonly core: Core,
    private readonly rollout: Rollout,
  ) {}

  /** Brings the install store up to date before any plugin starts, and follows from then on. */
  async open(): Promise<void> {
    const { core, rollout } = this;
    await rm(scratchRoot(core.settings.dir), { recursive: true, force: true });
    await rollout.exclusively(async () => {
      for (const id of rollout.store.list())
        if (!rollout.orderOf(id) && Object.values(rollout.local(id)).some(Boolean)) await rollout.adopt(id);
      for (const [id, order] of rollout.orders()) await this.#takeOver(id, order);
    });
    core.warnings.push(() => this.#pending().flatMap(([id, order]) => this.#warning(id, order) ?? []));
    core.state.onChange((key) => {
      if (key.startsWith(INSTALLED)) this.#catchUp().catch(() => {});
    });
    core.every(2000, () => this.#catchUp());
  }

  async #takeOver(id: string, order: Order): Promise<void> {
    const { rollout } = this;
    const stamp = ({ current, previous }: Partial<Order>): string => JSON.stringify([current, previous]);
    try {
      if (order.current) await rollout.obtain(order.current);
      if (stamp(rollout.local(id)) !== stamp(order)) await rollout.record(id, order);
      rollout.done.set(id, order.change);
    } catch (error) {
      this.#fallBehind(id, order, error, Date.now() + RETRY_AFTER);
    }
  }

  async #catchUp(): Promise<void> {
    if (!this.core.roster.isOpen || !this.#next()) return;
    await this.rollout.exclusively(async () => {
      for (let next = this.#next(); next && !this.core.stopping.aborted; next = this.#next())
        await this.#follow(...next);
    });
  }

  async #follow(id: string, order: Order): Promise<void> {
    const { rollout } = this;
    let retryAt = Date.now() + RETRY_AFTER;
    try {
      if (order.current) await rollout.obtain(order.current);
      await rollout.inTurn(async () => {
        if (rollout.orderOf(id)?.change !== order.change) return;
        retryAt = Infinity;
        const isRunning = order.current && rollout.local(id).current?.digest === order.current.digest;
        await (isRunning ? rollout.record(id, order) : rollout.apply(id, order));
        rollout.done.set(id, order.change);
        // What was refused for the sake of another plugin may fit now.
        this.#setbacks.clear();
      });
    } catch (error) {
      this.#fallBehind(id, order, error, retryAt);
    }
  }

  #pending(): [string, Order][] {
    return this.rollout.orders().filter(([id, { change }]) => this.rollout.done.get(id) !== change);
  }

  #next(): [string, Order] | undefined {
    return this.#pending().find(([id, { change }]) => {
      const setback = this.#setbacks.get(id);
      return setback?.change !== change || setback.retryAt <= Date.now();
    });
  }

  #fallBehind(id: string, order: Order, error: unknown, retryAt: number): void {
    this.#setbacks.set(id, { change: order.change, cause: sentence(messageOf(error)), retryAt });
    if (!this.core.stopping.aborted) this.core.log.logger.warn({ plugin: id }, this.#warning(id, order));
  }

  #warning(id: string, { change, current }: Order): string | undefined {
    const setback = this.#setbacks.get(id);
    if (setback?.change !== change) return undefined;
    const remedy = `Mend the cause and install it again, or run "kernel plugin rollback ${id}".`;
    const cause = this.core.configuration.redact(id, setback.cause);
    return `This node could not move to ${id} ${current?.version ?? "from its plugins folder"}. ${cause} ${remedy}`;
  }
}
