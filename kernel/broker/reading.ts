import { CapabilityError } from "../../proto/errors.js";
import type { Link, Message } from "../../sdk/link/link.js";

export interface StoredMessage {
  sequence: number;
  subject: string;
  time: number;
  data: Uint8Array;
}

export interface ReadOptions {
  /** The first sequence to look at. */
  from: number;
  filter: string;
  limit: number;
  /** The page ends with the message that passes this. Default: 4 MiB. */
  maxBytes?: number;
}

const END_OF_BATCH = 204;
const NO_MESSAGE = 404;
const EXPIRED = 408;
const LIMIT_REACHED = 409;

/** One page of a stream, read without a consumer, so that nothing about the stream changes. Empty at the end. */
export async function readStored(
  link: Link,
  stream: string,
  { from, filter, limit, maxBytes = 4 * 2 ** 20 }: ReadOptions,
): Promise<StoredMessage[]> {
  const request = { seq: Math.max(1, from), next_by_subj: filter, batch: limit, max_bytes: maxBytes };
  const messages = await collect(link, `$JS.API.DIRECT.GET.${stream}`, request, Infinity, [END_OF_BATCH, NO_MESSAGE]);
  return messages.map(({ headers, data }) => ({
    sequence: Number(headers?.get("Nats-Sequence")),
    subject: headers?.get("Nats-Subject") ?? "",
    time: Date.parse(headers?.get("Nats-Time-Stamp") ?? ""),
    data,
  }));
}

/** Takes up to `limit` messages from a consumer, waiting no longer than `wait` milliseconds. Acknowledge each on its `reply`. */
export function pull(
  link: Link,
  stream: string,
  consumer: string,
  limit: number,
  wait: number,
  maxBytes?: number,
): Promise<Message[]> {
  const request = { batch: limit, expires: wait * 1e6, no_wait: true, max_bytes: maxBytes };
  const endings = [NO_MESSAGE, EXPIRED, ...(maxBytes ? [LIMIT_REACHED] : [])];
  return collect(link, `$JS.API.CONSUMER.MSG.NEXT.${stream}.${consumer}`, request, limit, endings, wait);
}

/** Gathers the answers to one request, up to a count or a status that ends it. */
function collect(
  link: Link,
  subject: string,
  request: object,
  count: number,
  endings: number[],
  wait = 0,
): Promise<Message[]> {
  return new Promise((resolve, reject) => {
    const messages: Message[] = [];
    const finish = (fault?: string): void => {
      clearTimeout(timer);
      stopWatching();
      if (!link.closed) subscription.unsubscribe();
      if (fault) reject(new CapabilityError("UNAVAILABLE", `The broker ${fault}.`));
      else resolve(messages);
    };
    const inbox = link.newInbox();
    const subscription = link.subscribe(inbox, (message) => {
      const code = message.headers?.code;
      if (code)
        finish(endings.includes(code) ? undefined : `answered ${code} ${message.headers?.description} to ${subject}`);
      else if (messages.push(message) >= count) finish();
    });
    const timer = setTimeout(finish, link.connected ? wait + 10_000 : 0, "did not answer in time");
    const stopWatching = link.onChange(() => link.connected || finish("went away"));
    link.send(subject, JSON.stringify(request), { reply: inbox });
  });
}
