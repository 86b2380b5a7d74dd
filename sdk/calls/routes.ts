import type { Route } from "../../proto/lifecycle.js";
import type { Link } from "../link/link.js";
import { Conditions, settlesWithin } from "../link/waiting.js";

const MAX_ROUTES = 10_000;
const PATIENCE_WITH_KERNEL = 1000;

interface Cached {
  route: Route | undefined;
  /** The value of `#generation` when the route was asked for. */
  generation: number;
  refresh: Promise<void> | undefined;
}

/** Remembers who serves each key. The kernel is asked on first use, and again after it announces a change. */
export class Routes {
  /** By workspace, and then by key. */
  readonly #cache = new Map<string, Map<string, Cached>>();
  #size = 0;
  readonly #changes = new Conditions();
  #generation = 0;

  constructor(
    link: Link,
    private readonly ask: (key: string, workspace: string) => Promise<Route>,
  ) {
    link.onChange(() => this.invalidate());
  }

  invalidate(): void {
    this.#generation++;
    this.#changes.notify();
  }

  /** The route, if it is known to be current. */
  current(key: string, workspace: string): Route | undefined {
    const cached = this.#cache.get(workspace)?.get(key);
    return cached?.generation === this.#generation ? cached.route : undefined;
  }

  get(key: string, workspace: string): Route | Promise<Route> {
    return this.current(key, workspace) ?? this.fetch(key, workspace);
  }

  /** Asks the kernel. If that is slow or fails, an older route serves, so that calls outlive a stalled kernel. */
  async fetch(key: string, workspace: string): Promise<Route> {
    const cached = this.#cache.get(workspace)?.get(key) ?? this.#add(key, workspace);
    const generation = this.#generation;
    cached.refresh ??= this.ask(key, workspace)
      .then((route) => {
        Object.assign(cached, { route, generation });
      })
      .finally(() => {
        cached.refresh = undefined;
      });
    if (!cached.route) await cached.refresh;
    else if (!(await settlesWithin(cached.refresh, PATIENCE_WITH_KERNEL))) cached.generation = generation;
    return cached.route as Route;
  }

  /** Resolves at the next change, or after the timeout. */
  async nextChange(timeout: number): Promise<undefined> {
    const generation = this.#generation;
    await this.#changes.until(() => this.#generation !== generation, { timeout });
  }

  #add(key: string, workspace: string): Cached {
    if (++this.#size > MAX_ROUTES) {
      this.#cache.clear();
      this.#size = 0;
    }
    const cached: Cached = { route: undefined, generation: -1, refresh: undefined };
    this.#cache.set(workspace, (this.#cache.get(workspace) ?? new Map<string, Cached>()).set(key, cached));
    return cached;
  }
}
