import { availableParallelism } from "node:os";
import { pause } from "../../sdk/link/waiting.js";

/** A process that takes longer than this to join holds up the others no further. */
const LONGEST_TURN = 2000;

/**
 * Limits how many processes are between their launch and their handshake. A hundred at once would starve the kernel,
 * which must admit each to the broker in time. No plugin's own code runs before its handshake, so none waits for another's.
 */
export class LaunchGate {
  readonly #waiting: (() => void)[] = [];
  #room = 2 * availableParallelism();

  /** Resolves when a process may be launched, to a function that ends the turn. That is safe to repeat. */
  async enter(): Promise<() => void> {
    if (this.#room > 0) this.#room--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const turn = new AbortController();
    void pause(LONGEST_TURN, turn.signal).then(() => {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#room++;
    });
    return () => turn.abort();
  }
}
