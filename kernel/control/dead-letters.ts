import { CapabilityError } from "../../proto/errors.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";
import { Batches } from "../dead-letters/batches.js";
import { discard } from "../dead-letters/discard.js";
import { groupLetters } from "../dead-letters/groups.js";
import { originalPayload } from "../dead-letters/letter.js";
import { raiseNotices } from "../dead-letters/notices.js";
import { type ReplayOrder, replay } from "../dead-letters/replay.js";
import { findLetter, scan } from "../dead-letters/scan.js";
import { select, sequenceOf } from "../dead-letters/selector.js";
import { type Paging, REASONS, type Selector } from "../dead-letters/shapes.js";
import type { SweepOrder } from "../dead-letters/sweep.js";
import { detailsOf, pageOf, partOf } from "../dead-letters/views.js";

const text = { type: "string", minLength: 1 };
const flag = { type: "boolean" };
const token = { type: ["string", "null"] };
const limit = { type: "integer", minimum: 1 };
const SELECTOR = {
  ids: { type: "array", items: text, minItems: 1, maxItems: 10_000 },
  group: text,
  plugin: text,
  key: text,
  workspace: text,
  reason: { enum: REASONS },
  error: text,
  since: text,
  until: text,
  all: flag,
  upTo: text,
};
const PAGED = { ...SELECTOR, after: token, limit };
const DEFAULT_LIMIT = 100;

export function register(core: Core): void {
  const { controls, link } = core;
  const batches = new Batches(core);

  controls.add<Selector & Paging & { newestFirst?: boolean; details?: boolean }>(
    "kernel.dlq.list",
    {
      kind: "query",
      description: "Lists one page of dead letters.",
      input: fields({}, { ...PAGED, newestFirst: flag, details: flag }),
    },
    (input, { signal }) => {
      const after = input.after ? sequenceOf("after", input.after) : undefined;
      const letters = scan(core, select(link.subjects, input), { after, newestFirst: input.newestFirst, signal });
      return pageOf(core, letters, input.limit ?? DEFAULT_LIMIT, input.details);
    },
  );
  controls.add<{ id: string }>(
    "kernel.dlq.show",
    {
      kind: "query",
      description: "One dead letter, with its attempts and earlier replays.",
      input: fields({ id: text }),
    },
    async ({ id }) => detailsOf(core, await findLetter(core, id), link.maxControlBytes),
  );
  controls.add<{ id: string; original?: boolean; offset?: number }>(
    "kernel.dlq.payload",
    {
      kind: "query",
      description: "Reads a dead letter's payload as it is stored, in parts.",
      input: fields({ id: text }, { original: flag, offset: { type: "integer", minimum: 0 } }),
    },
    async ({ id, original, offset = 0 }) => {
      const letter = await findLetter(core, id);
      const payload = original ? originalPayload(letter) : letter.event.payload || "null";
      if (payload !== undefined) return partOf(payload, offset);
      throw new CapabilityError("NOT_FOUND", `Dead letter ${id} was never corrected. Leave out "original".`);
    },
  );
  controls.add<Selector & { limit?: number }>(
    "kernel.dlq.groups",
    { kind: "query", description: "Counts dead letters by cause.", input: fields({}, { ...SELECTOR, limit }) },
    (input, { signal }) =>
      groupLetters(core, scan(core, select(link.subjects, input), { signal }), input.limit ?? DEFAULT_LIMIT),
  );
  controls.add<ReplayOrder>(
    "kernel.dlq.replay",
    {
      kind: "command",
      description: "Delivers dead letters again, each to the subscription that failed.",
      input: fields({}, { ...PAGED, dryRun: flag, rate: { type: "number", minimum: 0.1 }, payload: {}, batch: token }),
    },
    (order, work) => replay(core, batches, order, work),
  );
  controls.add<{ batch: string }>(
    "kernel.dlq.outcome",
    {
      kind: "query",
      description: "How many events of a replay have succeeded, have failed again or are pending.",
      input: fields({ batch: text }),
    },
    ({ batch }) => batches.outcome(batch),
  );
  controls.add<SweepOrder>(
    "kernel.dlq.discard",
    { kind: "command", description: "Deletes dead letters for good.", input: fields({}, { ...PAGED, dryRun: flag }) },
    (order, work) => discard(core, order, work),
  );

  void raiseNotices(core);
}
