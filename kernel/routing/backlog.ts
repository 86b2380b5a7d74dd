import { decodeEvents } from "../../proto/frames.js";
import { fromToken } from "../../proto/subjects.js";
import { readStored } from "../broker/reading.js";
import type { Core } from "../core.js";

export interface Backlogs {
  /** Waiting events, retries and delayed ones included, by plugin. A plugin whose folder is missing is there too. */
  events: Map<string, number>;
  retryBytes: number;
}

interface Sample {
  /** What the consumer or stream looked like when it was taken. */
  position: string;
  takenAt: number;
  eventsPerFrame: number;
}

const SAMPLED_FRAMES = 1000;
const SAMPLED_BYTES = 2 ** 20;

/** Counts waiting events. The broker counts frames, so beyond the first thousand or 1 MiB this is an estimate from those. */
export class Backlog {
  #samples = new Map<string, Sample>();

  constructor(private readonly core: Core) {}

  async measure(): Promise<Backlogs> {
    const { link, subscriptions, streams } = this.core;
    const { eventStream, namespace } = link.subjects;
    const [consumers, retries] = await Promise.all([subscriptions.list(), streams.retryStreams()]);
    const queues = [
      ...consumers.map(({ config, num_pending, num_ack_pending, ack_floor }) => ({
        name: config.durable_name,
        plugin: config.metadata.plugin,
        stream: eventStream,
        filter: config.filter_subjects[0] as string,
        from: ack_floor.stream_seq + 1,
        frames: num_pending + num_ack_pending,
      })),
      ...retries.map(({ config, state }) => ({
        name: config.name,
        plugin: fromToken(config.name.slice(link.subjects.retryStream("").length)),
        stream: config.name,
        filter: `${namespace}.retry.>`,
        from: state.first_seq,
        frames: state.messages,
      })),
    ].filter(({ frames }) => frames > 0);

    const samples = new Map<string, Sample>();
    const events = new Map<string, number>();
    for (const { name, plugin, stream, filter, from, frames } of queues) {
      const position = `${from} ${Math.min(frames, SAMPLED_FRAMES)}`;
      let sample = this.#samples.get(name);
      // A large backlog that moves is not sampled again and again for those who poll.
      if (!sample || (sample.position !== position && (frames < 100 || Date.now() - sample.takenAt > 1000))) {
        const page = await readStored(link, stream, {
          from,
          filter,
          limit: Math.min(frames, SAMPLED_FRAMES),
          maxBytes: SAMPLED_BYTES,
        });
        const count = page.reduce(
          (sum, { data }) => sum + decodeEvents({ data, heading: undefined, id: "", time: 0 }).length,
          0,
        );
        sample = { position, takenAt: Date.now(), eventsPerFrame: count / page.length || 1 };
      }
      samples.set(name, sample);
      events.set(plugin, (events.get(plugin) ?? 0) + Math.round(frames * sample.eventsPerFrame));
    }
    this.#samples = samples;
    return { events, retryBytes: retries.reduce((sum, { state }) => sum + state.bytes, 0) };
  }
}
