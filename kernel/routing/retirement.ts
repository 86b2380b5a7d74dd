import { decodeEvents, type Parcelled } from "../../proto/frames.js";
import { matches } from "../../proto/keys.js";
import { parseAck } from "../../proto/lifecycle.js";
import { parseEvent, subscriptionId } from "../../proto/subjects.js";
import { saltedId } from "../../sdk/events/publisher.js";
import { deadLetterMessage, retryMessage } from "../../sdk/events/storables.js";
import { jetStream, jetStreamIfFound, store } from "../../sdk/link/jetstream.js";
import { pull, readStored } from "../broker/reading.js";
import { NANOSECONDS } from "../broker/streams.js";
import type { Core } from "../core.js";
import { type ConsumerInfo, familyOf, isRetryLane, saveConsumer } from "./consumers.js";

const PAGE = 16;

/** A subscription that was made to replace one that is leaving. It has its own copy of events from `since` on. */
interface Heir {
  pattern: string;
  since: number;
}

/** Empties consumers and deletes them. Each event is stored elsewhere before it is let go, so a kill loses nothing. */
export async function retireConsumers(
  core: Core,
  plugin: string,
  leaving: ConsumerInfo[],
  staying: ConsumerInfo[],
): Promise<void> {
  const { link, streams } = core;
  const heirsOf = (families: string[]): Heir[] => {
    const heirs = new Map<string, number>();
    for (const { config } of staying.filter(({ config }) =>
      config.metadata.replaces?.split(" ").some((family) => families.includes(family)),
    )) {
      const { pattern, since } = config.metadata;
      heirs.set(pattern, Math.max(heirs.get(pattern) ?? 0, Number(since ?? Infinity)));
    }
    return [...heirs].map(([pattern, since]) => ({ pattern, since }));
  };
  const cutOff = (await streams.info(link.subjects.eventStream))?.state.last_seq ?? 0;

  // The retry lanes go last, because their consumer is what records that a subscription's schedules need moving.
  for (const consumer of [...leaving.filter((each) => !isRetryLane(each)), ...leaving.filter(isRetryLane)]) {
    const id = subscriptionId(consumer.config.metadata.pattern);
    if (isRetryLane(consumer)) await emptyRetries(core, plugin, consumer, heirsOf([id, `${id}-ordered`]));
    else await emptyLane(core, plugin, consumer, heirsOf([familyOf(consumer)]), cutOff);
    await jetStreamIfFound(link, `CONSUMER.DELETE.${consumer.stream_name}.${consumer.config.durable_name}`);
  }
}

/** Events after the cut-off were published when the subscription had already gone, and are not owed to it. */
async function emptyLane(
  core: Core,
  plugin: string,
  consumer: ConsumerInfo,
  heirs: Heir[],
  cutOff: number,
): Promise<void> {
  const { link } = core;
  const { stream_name: stream, config } = consumer;
  for (let opened = false; ; opened = true) {
    const info = await jetStream<ConsumerInfo>(link, `CONSUMER.INFO.${stream}.${config.durable_name}`);
    if (info.num_ack_pending === 0 && (info.num_pending === 0 || info.delivered.stream_seq >= cutOff)) return;
    // A short wait brings back the frames that stopped instances still seem to hold.
    if (!opened) await saveConsumer(link, consumer, { ack_wait: 2000 * NANOSECONDS, max_ack_pending: -1 });
    for (const { subject, reply, data, headers } of await pull(link, stream, config.durable_name, PAGE, 200)) {
      const delivery = parseAck(reply as string);
      if (delivery.sequence <= cutOff) {
        const id = headers?.get("Nats-Msg-Id") || `${delivery.time}-${delivery.sequence}`;
        const events = decodeEvents({ data, heading: parseEvent(subject), id, time: delivery.time });
        await passOn(core, { plugin, pattern: config.metadata.pattern }, events, heirs, delivery.sequence, delivery.id);
      }
      await link.request(reply as string, "");
    }
  }
}

async function emptyRetries(
  core: Core,
  plugin: string,
  { stream_name: stream, config }: ConsumerInfo,
  heirs: Heir[],
): Promise<void> {
  const { link } = core;
  const { pattern } = config.metadata;
  const filter = link.subjects.retry(plugin, "*", subscriptionId(pattern), ">");
  for (let from = 1; ; ) {
    const page = await readStored(link, stream, { from, filter, limit: PAGE });
    if (page.length === 0) return;
    for (const { sequence, data, time } of page) {
      const events = decodeEvents({ data, heading: undefined, id: String(sequence), time });
      await passOn(core, { plugin, pattern }, events, heirs, 0, `${stream}.${sequence}.${time}`);
      await jetStream(link, `STREAM.MSG.DELETE.${stream}`, { seq: sequence, no_erase: true }).catch(() => {});
      from = sequence + 1;
    }
  }
}

async function passOn(
  core: Core,
  from: { plugin: string; pattern: string },
  events: Parcelled[],
  heirs: Heir[],
  sequence: number,
  name: string,
): Promise<void> {
  const { link, client, stopping } = core;
  stopping.throwIfAborted();
  const failure = { code: "UNSUBSCRIBED", message: `${from.plugin} no longer subscribes to ${from.pattern}.` };
  const messages = events.flatMap((event, index) => {
    const takers = heirs.filter(({ pattern }) => matches(pattern, event.parcel.key));
    if (takers.length === 0)
      return [
        deadLetterMessage(
          link.subjects,
          from,
          { event, reason: "unsubscribed", failure },
          saltedId(client.salt, name, index),
        ),
      ];
    return takers
      .filter(({ since }) => sequence < since)
      .map(({ pattern }) =>
        retryMessage(
          link.subjects,
          { plugin: from.plugin, pattern },
          [event],
          saltedId(client.salt, name, index, pattern),
        ),
      );
  });
  await Promise.all(messages.map((message) => store(link, message)));
}
