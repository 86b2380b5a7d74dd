/** The longest wait that one Node timer can hold. */
export const MAX_TIMER = 2 ** 31 - 1;

/** Lets code wait until a condition holds. Whoever changes what conditions read calls `notify`. */
export class Conditions {
  readonly #checks = new Set<() => void>();

  notify(): void {
    if (this.#checks.size > 0) for (const check of [...this.#checks]) check();
  }

  /** Resolves to true once the condition holds, or to false when the time runs out or the signal aborts. */
  until(condition: () => boolean, limit: { timeout?: number; signal?: AbortSignal } = {}): Promise<boolean> {
    if (condition()) return Promise.resolve(true);
    if (limit.signal?.aborted) return Promise.resolve(false);
    return new Promise((resolve) => {
      const finish = (held: boolean): void => {
        clearTimeout(timer);
        this.#checks.delete(check);
        limit.signal?.removeEventListener("abort", giveUp);
        resolve(held);
      };
      const giveUp = (): void => finish(false);
      const check = (): void => {
        if (condition()) finish(true);
      };
      const timer = limit.timeout === undefined ? undefined : setTimeout(giveUp, Math.min(limit.timeout, MAX_TIMER));
      limit.signal?.addEventListener("abort", giveUp);
      this.#checks.add(check);
    });
  }
}

/** Waits for the time to pass or the signal to abort. Never rejects. */
export async function pause(timeout: number, signal?: AbortSignal): Promise<void> {
  await new Conditions().until(() => false, { timeout, signal });
}

/** Waits for the promise to settle, but no longer than the timeout. Resolves to whether it did, and never rejects. */
export function settlesWithin(promise: Promise<unknown>, timeout: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.min(timeout, MAX_TIMER), false);
    const finish = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(finish, finish);
  });
}

/** A timer can fire this much before the clock says that it should. */
const EARLY = 5;

/** Milliseconds until the clock is at a multiple of the interval. Timers set by it fire together, and so wake less. */
export function untilNext(interval: number): number {
  return interval + EARLY - ((Date.now() + EARLY) % interval);
}
