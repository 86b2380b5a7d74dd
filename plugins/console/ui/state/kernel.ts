import { control } from "../api/client.js";
import { pause } from "../api/pause.js";
import type { CatalogItem, Metrics, Status } from "../api/shapes.js";
import { Store, useStore } from "./store.js";

export type Sample = Metrics & { at: number };

/** What every page knows of the kernel. The last answers stay while it is away. */
export interface Kernel {
  status: Status;
  catalog: CatalogItem[];
  /** The oldest first. */
  samples: Sample[];
  /** Changes when a plugin's state, version or processes do. */
  pluginsStamp: string;
  /** Changes when a dead letter comes or goes. */
  lettersStamp: string;
}

const INTERVAL = 2000;
const PATIENCE = 10_000;
const HISTORY = 5 * 60_000;

export const kernel = new Store<Kernel | undefined>(undefined);
/** Why the kernel's last answer failed to come, if it did. */
export const outage = new Store<Error | undefined>(undefined);

let waking = new AbortController();

/** For the pages, which are drawn only once the kernel has answered. */
export function useKernel(): Kernel {
  return useStore(kernel) as Kernel;
}

/** Asks now, in place of at the next interval. */
export function refreshKernel(): void {
  waking.abort();
}

/** Keeps `kernel` and `outage` fresh until the signal aborts. */
export async function watchKernel(signal: AbortSignal): Promise<void> {
  kernel.set(undefined);
  while (!signal.aborted) {
    waking = new AbortController();
    try {
      kernel.set(await observe(kernel.value, AbortSignal.any([signal, AbortSignal.timeout(PATIENCE)])));
      outage.set(undefined);
    } catch (error) {
      if (!signal.aborted) outage.set(error as Error);
    }
    await pause(outage.value ? INTERVAL / 2 : INTERVAL, waking.signal);
  }
}

async function observe(before: Kernel | undefined, signal: AbortSignal): Promise<Kernel> {
  const [status, metrics] = await Promise.all([
    control<Status>("status", {}, signal),
    control<Metrics>("metrics", {}, signal),
  ]);
  const at = Date.now();
  const pluginsStamp = JSON.stringify(status.plugins.map(({ id, version, state, pids }) => [id, version, state, pids]));
  const catalog =
    pluginsStamp === before?.pluginsStamp ? before.catalog : await control<CatalogItem[]>("catalog", {}, signal);
  // A kernel counts from its own start, so the samples of the one before it do not compare.
  const earlier = before?.status.pid === status.pid ? before.samples.filter((each) => each.at > at - HISTORY) : [];
  // A rate over a very short time is mostly noise.
  const isTooSoon = at - (earlier.at(-1)?.at ?? 0) < INTERVAL / 2;
  const made = metrics.plugins.reduce((sum, { deadLetters }) => sum + deadLetters, 0);
  return {
    status,
    catalog,
    samples: isTooSoon ? earlier : [...earlier, { ...metrics, at }],
    pluginsStamp,
    lettersStamp: `${status.pid} ${status.deadLetters} ${made}`,
  };
}
