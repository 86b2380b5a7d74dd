import { setTimeout as pause } from "node:timers/promises";
import { CapabilityError, hasCode } from "../../proto/errors.js";
import type { Link } from "./link.js";

/** A refusal by JetStream. `number` is its `err_code`. */
export class JetStreamError extends Error {
  constructor(
    readonly number: number,
    description: string,
  ) {
    super(description);
  }
}

/** The `err_code`s that Busbar acts on. */
export const JetStreamCode = {
  noPeers: 10005,
  noLeader: 10008,
  noConsumer: 10014,
  noMessage: 10037,
  messageTooLarge: 10054,
  noStream: 10059,
  wrongLastSequence: 10071,
  /** What a cluster says instead when the rival write is still in flight. */
  wrongLastSequenceInFlight: 10164,
  storeFailed: 10077,
  insufficientResources: 10023,
  accountExceeded: 10002,
} as const;

export function isJetStreamError(error: unknown, ...numbers: number[]): error is JetStreamError {
  return error instanceof JetStreamError && numbers.includes(error.number);
}

/** Whether a write was refused because its subject did not have the expected sequence. */
export function isConflict(error: unknown): boolean {
  return isJetStreamError(error, JetStreamCode.wrongLastSequence, JetStreamCode.wrongLastSequenceInFlight);
}

/** How long each try waits. A cluster drops requests while it elects a leader, which it does for every new stream too. */
const TRIES = { embedded: [10_000], outside: [1000, 2000, 2000, 3000, 4000, 4000, 10_000] };

/** One request to JetStream's API, such as `STREAM.INFO.x`. It must be safe to repeat. */
export function jetStream<Result>(link: Link, operation: string, body?: object): Promise<Result> {
  // One server of a cluster can hear of a new stream a moment after another has confirmed it, and a new
  // leader takes a moment to learn which servers are up.
  return ask(link, operation, body, [JetStreamCode.noStream, JetStreamCode.noPeers]);
}

/** `passing` lists the refusals that are worth another try. */
async function ask<Result>(
  link: Link,
  operation: string,
  body: object | undefined,
  passing: number[],
): Promise<Result> {
  const timeouts = [...TRIES[link.embedded ? "embedded" : "outside"]];
  for (;;) {
    const timeout = timeouts.shift() as number;
    const nextAt = Date.now() + timeout;
    try {
      const answer = await link.request(`$JS.API.${operation}`, body ? JSON.stringify(body) : "", { timeout });
      return parseAnswer<Result>(answer.data);
    } catch (error) {
      const isPassing = hasCode(error, "UNAVAILABLE") || isJetStreamError(error, ...passing);
      if (!isPassing || timeouts.length === 0 || link.closed) throw error;
      await pause(Math.max(0, nextAt - Date.now()));
    }
  }
}

/** Like `jetStream`, but undefined when the stream, consumer or message does not exist. */
export async function jetStreamIfFound<Result>(
  link: Link,
  operation: string,
  body?: object,
): Promise<Result | undefined> {
  try {
    return await ask<Result>(link, operation, body, []);
  } catch (error) {
    const { noStream, noConsumer, noMessage } = JetStreamCode;
    if (isJetStreamError(error, noStream, noConsumer, noMessage)) return undefined;
    throw error;
  }
}

export interface Storable {
  subject: string;
  data: Uint8Array | string;
  /** With a `Nats-Msg-Id`, a repeat after a lost answer is stored once. */
  headers: Record<string, string>;
}

export interface Stored {
  seq: number;
  duplicate?: boolean;
}

const STORE_PATIENCE = 30_000;
const REFUSALS = [
  JetStreamCode.storeFailed,
  JetStreamCode.messageTooLarge,
  JetStreamCode.insufficientResources,
  JetStreamCode.accountExceeded,
];

/** Resolves once the message is in its stream. Tries again while the broker is away, for up to 30 s. */
export async function store(link: Link, message: Storable, deadline = Date.now() + STORE_PATIENCE): Promise<Stored> {
  for (;;) {
    try {
      const answer = await link.request(message.subject, message.data, { headers: message.headers });
      return parseAnswer<Stored>(answer.data);
    } catch (error) {
      if (isJetStreamError(error, ...REFUSALS)) {
        const text = `The broker's storage is full (${error.message}). "kernel status" names the largest backlog: let it drain, or raise the limit under "storage" in kernel.yaml.`;
        throw new CapabilityError("OVERLOADED", text);
      }
      if (isConflict(error)) throw error;
      const isPassing = hasCode(error, "UNAVAILABLE") || error instanceof JetStreamError;
      if (!isPassing) throw error;
      if (link.closed || Date.now() > deadline) {
        const text = `It may or may not be stored: ${(error as Error).message}`;
        throw new CapabilityError("UNAVAILABLE", `The broker did not confirm the write. ${text}`);
      }
      await pause(100);
    }
  }
}

function parseAnswer<Result>(data: Uint8Array): Result {
  const answer = JSON.parse(Buffer.from(data.buffer, data.byteOffset, data.length).toString());
  const error = (answer as { error?: { err_code: number; description: string } }).error;
  if (error?.err_code === JetStreamCode.noLeader)
    throw new CapabilityError("UNAVAILABLE", "The broker's cluster has no leader at the moment.");
  if (error) throw new JetStreamError(error.err_code, error.description);
  return answer as Result;
}
