import type { Work } from "../../sdk/calls/work.js";
import type { Core } from "../core.js";
import { removeLetters } from "./removal.js";
import type { Discarded } from "./shapes.js";
import { Sweep, type SweepOrder } from "./sweep.js";

export async function discard(core: Core, order: SweepOrder, work: Work): Promise<Discarded> {
  const sweep = await Sweep.open(core, order, work);
  let discarded = 0;
  const swept = await sweep.run(async (letters) => {
    if (!order.dryRun) await removeLetters(core.link, letters);
    discarded += letters.length;
    return true;
  });
  return { discarded, ...swept };
}
