import { createHash } from "node:crypto";
import { isPrivileged } from "./keys.js";

/** One process on the bus: a plugin's instance, a kernel or a host's connection. */
export interface Address {
  /** A plugin id, `kernel` or `host`. */
  plugin: string;
  instance: string;
}

/** What the subject of a call says. Broker permissions make the sender true. */
export interface CallHeading {
  sender: Address;
  workspace: string;
  key: string;
}

export interface EventHeading {
  workspace: string;
  source: string;
  key: string;
}

/** Partition keys are hashed into this many subject tokens. It is part of the stored format. */
const PARTITIONS = 32;
export const NO_PARTITION = "_";

/** The lane of an unordered subscription, which reads every partition, and the lane that reads its retries. */
export const ALL_PARTITIONS = "all";
export const RETRY_LANE = "retry";

/** Every subject, stream and consumer name of one deployment. docs/protocol.md lists them. */
export class Subjects {
  readonly eventStream: string;
  readonly deadLetterStream: string;

  constructor(readonly namespace: string) {
    this.eventStream = `${namespace}_events`;
    this.deadLetterStream = `${namespace}_dead`;
  }

  /** The prefix of all that is sent to one process. */
  to(address: Address): string {
    return `${this.namespace}.to.${toToken(address.plugin)}.${address.instance}`;
  }

  /** Privileged keys have a verb of their own, so that no wildcard in `calls` reaches them. */
  call(target: Address, sender: Address, workspace: string, key: string): string {
    return `${this.to(target)}.${isPrivileged(key) ? "control" : "call"}.${from(sender)}.${toToken(workspace)}.${key}`;
  }

  reply(caller: Address, sender: Address): string {
    return `${this.to(caller)}.reply.${from(sender)}`;
  }

  heartbeat(kernel: Address, sender: Address): string {
    return `${this.to(kernel)}.beat.${from(sender)}`;
  }

  /** Where the broker's own answers to a process arrive. */
  inbox(address: Address): string {
    return `${this.to(address)}.inbox`;
  }

  /** Where a kernel says that `routes` or the `catalog` changed. */
  changes(kernel: Address): string {
    return `${this.namespace}.changes.${kernel.instance}`;
  }

  /** A `private` event is read by its own plugin alone. Any part may be `*`. */
  event(heading: EventHeading, partition: string, audience: "event" | "private" = "event"): string {
    return `${this.namespace}.${audience}.${toToken(heading.workspace)}.${toToken(heading.source)}.${partition}.${heading.key}`;
  }

  /** Where a kernel tells the others of its cluster what it runs. */
  presence(node: string): string {
    return `${this.namespace}.nodes.${node}`;
  }

  /** Each plugin has its own, because whoever may write schedules to a stream may also empty it. */
  retryStream(plugin: string): string {
    return `${this.namespace}_retry_${toToken(plugin)}`;
  }

  /** A `wait` message is a schedule, which the broker turns into a `due` one. `rest` is `<batch>.<unique>`. */
  retry(plugin: string, stage: "wait" | "due" | "*", subscription: string, rest: string): string {
    return `${this.namespace}.retry.${toToken(plugin)}.${stage}.${subscription}.${rest}`;
  }

  deadLetter(plugin: string, workspace: string, reason: string, key: string): string {
    return `${this.namespace}.dead.${toToken(plugin)}.${toToken(workspace)}.${reason}.${key}`;
  }

  /** The key-value bucket behind a plugin's `store`. */
  storeBucket(plugin: string): string {
    return `${this.namespace}_store_${toToken(plugin)}`;
  }

  /** The prefix under which the broker repeats each write to that bucket. */
  storeChanges(plugin: string): string {
    return `${this.namespace}.store.${toToken(plugin)}`;
  }
}

/** A broker that enforces permissions moves every subject of its storage here, and then checks and delivers it. */
export function stored(subject: string): string {
  return `$JS.ACK._.${subject}`;
}

/** The sender of anything that was sent `to` a process. */
export function parseSender(subject: string): Address {
  const [, , , , , plugin = "", instance = ""] = subject.split(".");
  return { plugin: fromToken(plugin), instance };
}

export function parseCall(subject: string): CallHeading {
  const [, , , , , plugin = "", instance = "", workspace = "", ...key] = subject.split(".");
  return { sender: { plugin: fromToken(plugin), instance }, workspace: fromToken(workspace), key: key.join(".") };
}

export function parseEvent(subject: string): EventHeading {
  const [, , workspace = "", source = "", , ...key] = subject.split(".");
  return { workspace: fromToken(workspace), source: fromToken(source), key: key.join(".") };
}

/** Keys that differ only in their last digit or letter, as serial numbers do, get different partitions. */
export function partitionOf(partitionKey: string): string {
  let hash = 0;
  for (const byte of Buffer.from(partitionKey)) hash = (hash * 10 + byte) % 65_521;
  return String(hash % PARTITIONS);
}

/** The lanes through which a subscription reads the event stream: one consumer each. */
export function eventLanes(ordered: boolean): string[] {
  return ordered
    ? [NO_PARTITION, ...Array.from({ length: PARTITIONS }, (_, index) => String(index))]
    : [ALL_PARTITIONS];
}

/** A subscription's pattern as one token. */
export function subscriptionId(pattern: string): string {
  return createHash("sha256").update(pattern).digest("hex").slice(0, 12);
}

export function consumerName(plugin: string, pattern: string, lane: string): string {
  return `${toToken(plugin)}==${subscriptionId(pattern)}==${lane}`;
}

/** A plugin id or workspace as one token. `=` is valid in subjects, stream names and bucket keys, and in no name. */
export function toToken(name: string): string {
  return name.replaceAll(".", "=");
}

export function fromToken(token: string): string {
  return token.replaceAll("=", ".");
}

function from(sender: Address): string {
  return `${toToken(sender.plugin)}.${sender.instance}`;
}
