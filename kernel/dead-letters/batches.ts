import { CapabilityError } from "../../proto/errors.js";
import { Bucket } from "../../sdk/features/bucket.js";
import { jetStreamIfFound } from "../../sdk/link/jetstream.js";
import { randomHex } from "../../sdk/link/scope.js";
import type { Core } from "../core.js";
import { scan, storedRange } from "./scan.js";
import { select } from "./selector.js";
import type { Outcome } from "./shapes.js";

/** No plugin id starts with an underscore. */
const OWNER = "_replays";
const KEPT_FOR = 7 * 86_400_000;
const LISTED_SCHEDULES = 1000;

interface Batch {
  /** The last letter that it may replay. Those that fail again come after it. */
  upTo: number;
  replayed: number;
  plugins: string[];
  /** How many of the letters up to `countedTo` it caused. */
  failedAgain: number;
  countedTo: number;
}

interface Subjects {
  total?: number;
  state: { subjects?: Record<string, number> };
}

/** The tallies of replays, kept in the broker so that any kernel can answer. No event depends on them. */
export class Batches {
  readonly #bucket: Bucket;

  constructor(private readonly core: Core) {
    this.#bucket = new Bucket(core.link, OWNER, () => core.streams.ensureBucket(OWNER, KEPT_FOR));
  }

  /** Returns the new batch's token. */
  async begin(upTo: number): Promise<string> {
    const token = randomHex(8);
    const countedTo = (await storedRange(this.core)).last;
    const batch: Batch = { upTo, replayed: 0, plugins: [], failedAgain: 0, countedTo };
    await this.#bucket.write(token, JSON.stringify(batch));
    return token;
  }

  async read(token: string): Promise<{ batch: Batch; revision: number }> {
    const latest = /^[\da-f]{16}$/.test(token) ? await this.#bucket.read(token) : undefined;
    if (latest?.text) return { batch: JSON.parse(latest.text) as Batch, revision: latest.revision };
    throw new CapabilityError(
      "NOT_FOUND",
      `There is no replay batch ${token.slice(0, 40)}. Give one that kernel.dlq.replay returned in the last 7 days.`,
    );
  }

  /** `plugins` has one entry for each replayed event. */
  async add(token: string, plugins: string[]): Promise<void> {
    if (plugins.length === 0) return;
    await this.#update(token, (batch) => ({
      ...batch,
      replayed: batch.replayed + plugins.length,
      plugins: [...new Set([...batch.plugins, ...plugins])],
    }));
  }

  async outcome(token: string): Promise<Outcome> {
    const { batch } = await this.read(token);
    // An event becomes a letter before it stops being pending, so counting in this order misses none.
    const waiting = await Promise.all(batch.plugins.map((plugin) => this.#pending(plugin, token)));
    const failedAgain = await this.#failedAgain(token, batch);
    const unsettled = waiting.reduce((sum, count) => sum + count, 0);
    const replayed = Math.max(batch.replayed, failedAgain);
    const pending = Math.min(unsettled, replayed - failedAgain);
    return {
      batch: token,
      replayed,
      succeeded: replayed - failedAgain - pending,
      failedAgain,
      pending,
      waitingFor: batch.plugins.filter((_, index) => pending > 0 && waiting[index]),
    };
  }

  /** Reads only the letters that have come since the last count. */
  async #failedAgain(token: string, { failedAgain, countedTo }: Batch): Promise<number> {
    const { last } = await storedRange(this.core);
    if (last <= countedTo) return failedAgain;
    let count = failedAgain;
    const selection = select(this.core.link.subjects, { upTo: String(last) });
    for await (const { event } of scan(this.core, selection, { after: countedTo })) {
      if (event.parcel.batch === token) count++;
    }
    await this.#update(token, (batch) =>
      batch.countedTo < last ? { ...batch, failedAgain: count, countedTo: last } : batch,
    );
    return count;
  }

  async #pending(plugin: string, token: string): Promise<number> {
    const { link } = this.core;
    const ask = (stage: "wait" | "due" | "*", offset = 0): Promise<Subjects | undefined> =>
      jetStreamIfFound(link, `STREAM.INFO.${link.subjects.retryStream(plugin)}`, {
        subjects_filter: link.subjects.retry(plugin, stage, "*", `${token}.*`),
        offset,
      });
    // Each schedule has a subject, so many are only counted. Few are listed with the due events, in one answer,
    // because an event that moved between two answers would seem to have gone.
    const schedules = (await ask("wait", 2 ** 30))?.total ?? 0;
    const isMany = schedules > LISTED_SCHEDULES;
    const listed = Object.values((await ask(isMany ? "due" : "*"))?.state.subjects ?? {});
    return listed.reduce((sum, count) => sum + count, isMany ? schedules : 0);
  }

  async #update(token: string, change: (batch: Batch) => Batch): Promise<void> {
    for (;;) {
      const { batch, revision } = await this.read(token);
      if ((await this.#bucket.write(token, JSON.stringify(change(batch)), revision)) !== undefined) return;
    }
  }
}
