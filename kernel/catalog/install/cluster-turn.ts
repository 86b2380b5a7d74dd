import { CapabilityError } from "../../../proto/errors.js";
import { pause } from "../../../sdk/link/waiting.js";
import type { Core } from "../../core.js";

const KEY = "install-turn";
const RENEW_EVERY = 2000;
const EXPIRES_AFTER = 10_000;

interface Turn {
  node: string;
  beat: number;
}

/**
 * Runs the task while no other kernel of the cluster runs one. A node asks for one turn at a time. A turn expires when a
 * waiting node has seen no renewal for a while, so the nodes' clocks need not agree.
 */
export async function withClusterTurn<Result>(core: Core, task: () => Promise<Result>): Promise<Result> {
  const { state, link } = core;
  const node = link.self.instance;
  await acquire(core, node);
  const ifOurs = (next: () => Turn | undefined): Promise<void> =>
    state.update<Turn>(KEY, (turn) => (turn?.node === node ? next() : turn)).catch(() => {});
  const renewal = setInterval(() => void ifOurs(() => ({ node, beat: Date.now() })), RENEW_EVERY);
  try {
    return await task();
  } finally {
    clearInterval(renewal);
    await ifOurs(() => undefined);
  }
}

async function acquire({ state, stopping }: Core, node: string): Promise<void> {
  let watched = { beat: 0, since: performance.now() };
  for (; !stopping.aborted; await pause(100, stopping)) {
    const isFree = (turn: Turn | undefined): boolean => {
      // A turn in this node's own name is left over from a run that was killed.
      if (!turn || turn.node === node) return true;
      if (turn.beat !== watched.beat) watched = { beat: turn.beat, since: performance.now() };
      return performance.now() - watched.since > EXPIRES_AFTER;
    };
    if (!isFree(state.get(KEY))) continue;
    let taken = false;
    await state.update<Turn>(KEY, (turn) => {
      taken = isFree(turn);
      return taken ? { node, beat: Date.now() } : turn;
    });
    if (taken) return;
  }
  throw new CapabilityError("UNAVAILABLE", "The kernel is stopping.");
}
