import { CapabilityError } from "../../proto/errors.js";
import type { Work } from "../../sdk/calls/work.js";
import { saltedId } from "../../sdk/events/publisher.js";
import { retryMessage } from "../../sdk/events/storables.js";
import { store } from "../../sdk/link/jetstream.js";
import { pause } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";
import type { Batches } from "./batches.js";
import { checkCorrection } from "./correction.js";
import type { Letter } from "./letter.js";
import { obstaclesTo } from "./obstacles.js";
import { removeLetters } from "./removal.js";
import { revive } from "./revival.js";
import { findLetter } from "./scan.js";
import type { Replayed } from "./shapes.js";
import { Sweep, type SweepOrder } from "./sweep.js";

export interface ReplayOrder extends SweepOrder {
  /** Letters a second. */
  rate?: number;
  payload?: unknown;
  /** The batch to go on with. */
  batch?: string | null;
}

const MAX_SKIP_REASONS = 100;

/** Sends letters back to the subscriptions that failed. Each is deleted only once its event is stored again. */
export async function replay(core: Core, batches: Batches, order: ReplayOrder, work: Work): Promise<Replayed> {
  const { dryRun, rate = Infinity } = order;
  const sweep = await Sweep.open(core, order, work);
  const { selection } = sweep;
  const payload = order.payload === undefined ? undefined : await correctionOf(core, order);
  if (order.batch) selection.upTo = Math.min(selection.upTo, (await batches.read(order.batch)).batch.upTo);
  const batch = dryRun ? null : order.batch || (await batches.begin(selection.upTo));

  let replayed = 0;
  const skipped = new Map<string, number>();
  const unhindered = async (letters: Letter[]): Promise<Letter[]> => {
    const obstacles = await obstaclesTo(core, letters);
    for (const obstacle of obstacles.filter((each) => each !== undefined)) {
      const reason = skipped.has(obstacle) || skipped.size < MAX_SKIP_REASONS ? obstacle : "There are other reasons.";
      skipped.set(reason, (skipped.get(reason) ?? 0) + 1);
    }
    return letters.filter((_, index) => obstacles[index] === undefined);
  };
  let sentAt = order.after ? Date.now() : -Infinity;
  const swept = await sweep.run(
    async (letters) => {
      if (batch && rate !== Infinity) {
        sentAt = Math.max(Date.now(), sentAt + (1000 * letters.length) / rate);
        await pause(Math.min(sentAt, sweep.endsAt) - Date.now(), work.signal);
        work.throwIfAborted();
        if (sentAt > sweep.endsAt) return false;
      }
      let going = await unhindered(letters);
      if (batch) {
        await batches.add(batch, await send(core, going, batch, payload));
        // A subscription that went meanwhile may never read its copy, so the letter stays.
        going = await unhindered(going);
        await removeLetters(core.link, going);
      }
      replayed += going.length;
      return true;
    },
    batch ? Math.ceil(rate / 10) : undefined,
  );
  return { batch, replayed, skipped: [...skipped].map(([reason, count]) => ({ reason, count })), ...swept };
}

async function correctionOf(core: Core, { ids, payload }: ReplayOrder): Promise<string> {
  if (ids?.length === 1) return checkCorrection(core, await findLetter(core, ids[0] as string), payload);
  const message = "is for one dead letter. Give exactly one id.";
  throw new CapabilityError("INVALID_INPUT", `A corrected payload ${message}`, {
    fieldErrors: [{ field: "payload", message }],
  });
}

/** Returns the plugin of each event that was not already on its way. */
async function send(core: Core, letters: Letter[], batch: string, payload: string | undefined): Promise<string[]> {
  const { link, client } = core;
  const writes = letters.map(async (letter) => {
    const { plugin, subscription: pattern, sequence, storedAt } = letter;
    // The id names the letter, not the event: a rerun after a kill is stored once, and a later failure is a new letter.
    const id = saltedId(client.salt, "replay", sequence, storedAt, payload ?? "");
    const message = retryMessage(link.subjects, { plugin, pattern }, [revive(letter, batch, payload)], id);
    return (await store(link, message)).duplicate ? [] : [plugin];
  });
  return (await Promise.all(writes)).flat();
}
