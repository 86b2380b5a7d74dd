import type { Writable } from "node:stream";
import { type Logger, pino } from "pino";
import type { LogRecord } from "../../proto/control.js";
import { Conditions } from "../../sdk/link/waiting.js";
import { formatRecord } from "./format.js";

export interface LogQuery {
  plugin?: string;
  /** The lowest level, as pino's number. */
  level?: number;
  /** Only records with a higher `seq`, oldest first. Without it, the latest. */
  after?: number;
  limit: number;
}

interface Ring {
  lines: { seq: number; level: number; json: string }[];
  length: number;
}

const RING_LINES = 1000;
const RING_LENGTH = 512 * 1024;
const MAX_UNWRITTEN_BYTES = 4 * 2 ** 20;
const MAX_ANSWER_LENGTH = 256 * 1024;

/**
 * The kernel's pino log. Its memory is bounded: it keeps each plugin's latest records apart, so that a noisy one cannot
 * push out the others', and drops output that nobody reads in place of queueing it or blocking.
 */
export class KernelLog {
  readonly logger: Logger;
  readonly changes = new Conditions();
  readonly #rings = new Map<string, Ring>();
  /** Starts from the clock, so that a follower's position is still in the past after a restart. */
  seq = Date.now() * 1000;
  #dropped = 0;

  constructor(
    level: string,
    private readonly output: Writable & { isTTY?: boolean },
  ) {
    const serializers = { err: (error: unknown) => (error instanceof Error ? pino.stdSerializers.err(error) : error) };
    this.logger = pino({ level, base: undefined, serializers }, { write: (line) => this.#write(line) });
  }

  query({ plugin, level = 0, after, limit }: LogQuery): LogRecord[] {
    const rings = plugin === undefined ? [...this.#rings.values()] : [this.#rings.get(plugin)];
    const lines = rings
      .flatMap((ring) => ring?.lines.filter((line) => line.seq > (after ?? 0) && line.level >= level) ?? [])
      .sort((left, right) => (after === undefined ? right.seq - left.seq : left.seq - right.seq));
    const records: LogRecord[] = [];
    let length = 0;
    for (const { seq, json } of lines.slice(0, limit)) {
      length += json.length;
      if (length > MAX_ANSWER_LENGTH) break;
      records.push({ ...JSON.parse(json), seq });
    }
    return after === undefined ? records.reverse() : records;
  }

  #write(json: string): void {
    const record = JSON.parse(json) as LogRecord;
    const ring = this.#rings.get(record.plugin ?? "") ?? { lines: [], length: 0 };
    this.#rings.set(record.plugin ?? "", ring);
    ring.lines.push({ seq: ++this.seq, level: record.level, json });
    ring.length += json.length;
    while (ring.lines.length > RING_LINES || ring.length > RING_LENGTH)
      ring.length -= ring.lines.shift()?.json.length ?? 0;
    this.changes.notify();

    if (this.output.writableLength > MAX_UNWRITTEN_BYTES || !this.output.writable) {
      this.#dropped++;
      return;
    }
    this.output.write(this.output.isTTY ? `${formatRecord(record)}\n` : json);
    const dropped = this.#dropped;
    this.#dropped = 0;
    if (dropped > 0) this.logger.warn(`${dropped} log lines were dropped, because the output was not being read.`);
  }
}
