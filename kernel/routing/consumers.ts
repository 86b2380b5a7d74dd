import { overlaps } from "../../proto/keys.js";
import { ackWait } from "../../proto/lifecycle.js";
import type { Manifest } from "../../proto/manifest.js";
import { subscriptionsOf } from "../../proto/resources.js";
import {
  ALL_PARTITIONS,
  consumerName,
  eventLanes,
  RETRY_LANE,
  type Subjects,
  subscriptionId,
} from "../../proto/subjects.js";
import { jetStream } from "../../sdk/link/jetstream.js";
import type { Link } from "../../sdk/link/link.js";
import { listAll, NANOSECONDS } from "../broker/streams.js";

export interface ConsumerConfig {
  durable_name: string;
  ack_wait: number;
  max_ack_pending: number;
  filter_subjects: string[];
  /** `since` is the first sequence that it gets. `replaces` lists the consumers that were leaving when it was made. */
  metadata: { plugin: string; pattern: string; lane: string; since?: string; replaces?: string };
  [field: string]: unknown;
}

export interface Consumer {
  stream_name: string;
  config: ConsumerConfig;
}

export interface ConsumerInfo extends Consumer {
  num_pending: number;
  num_ack_pending: number;
  delivered: { stream_seq: number };
  ack_floor: { stream_seq: number };
}

/** The durable consumers behind a manifest's subscriptions. */
export function consumersFor(manifest: Manifest, subjects: Subjects): Consumer[] {
  const plugin = manifest.id;
  const privateKeys = Object.entries(manifest.publishes).flatMap(([key, spec]) => (spec.private ? [key] : []));
  return Object.entries(subscriptionsOf(manifest)).flatMap(([pattern, { ordered }]) =>
    [...eventLanes(ordered), RETRY_LANE].map((lane): Consumer => {
      const partition = lane === ALL_PARTITIONS ? "*" : lane;
      const events = [subjects.event({ workspace: "*", source: "*", key: pattern }, partition)];
      if (privateKeys.some((key) => overlaps(key, pattern))) {
        events.push(subjects.event({ workspace: "*", source: plugin, key: pattern }, partition, "private"));
      }
      const isRetry = lane === RETRY_LANE;
      return {
        stream_name: isRetry ? subjects.retryStream(plugin) : subjects.eventStream,
        config: {
          durable_name: consumerName(plugin, pattern, lane),
          ack_policy: "explicit",
          ack_wait: ackWait(manifest.supervision) * NANOSECONDS,
          // One frame at a time is what keeps a partition in order. Otherwise each instance limits what it holds.
          max_ack_pending: ordered && !isRetry ? 1 : -1,
          filter_subjects: isRetry ? [subjects.retry(plugin, "due", subscriptionId(pattern), ">")] : events,
          metadata: { plugin, pattern, lane },
        },
      };
    }),
  );
}

export function listConsumers(link: Link, stream: string): Promise<ConsumerInfo[]> {
  return listAll<ConsumerInfo>(link, `CONSUMER.LIST.${stream}`, "consumers").then((all) =>
    all.filter(({ config }) => config.metadata?.pattern),
  );
}

/** Creates the consumer or updates it, with `changes` on top of its configuration. */
export function saveConsumer(
  link: Link,
  { stream_name, config }: Consumer,
  changes: Partial<ConsumerConfig> = {},
): Promise<ConsumerInfo> {
  return jetStream<ConsumerInfo>(link, `CONSUMER.CREATE.${stream_name}.${config.durable_name}`, {
    stream_name,
    config: { ...config, ...changes },
  });
}

/** Names a subscription in one of its two modes, which all its event lanes share. */
export function familyOf({ config }: Consumer): string {
  return `${subscriptionId(config.metadata.pattern)}${config.metadata.lane === ALL_PARTITIONS ? "" : "-ordered"}`;
}

export function isRetryLane({ config }: Consumer): boolean {
  return config.metadata.lane === RETRY_LANE;
}
