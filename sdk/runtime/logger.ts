import type { Logger } from "../api/context.js";

/** Starts a line of stdout that is a log record, and not raw output. */
export const RECORD_MARK = "\u001e";
/** The kernel cuts longer lines. */
export const MAX_LINE_BYTES = 32 * 1024;

export const LOG_LEVELS = { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 } as const;

export interface LogSink {
  level: number;
  /** Takes one record as JSON. */
  write(json: string): void;
}

/** A logger in pino's manner. pino itself runs in the kernel, which keeps it out of every plugin's memory. */
export function createLogger(sink: LogSink, bindings: object = {}): Logger {
  const method = (level: number) => (first: unknown, second?: unknown) => {
    if (level < sink.level) return;
    const [message, fields] = typeof first === "string" ? [first, second] : [second, first];
    const error = fields instanceof Error ? fields : undefined;
    const isRecord = typeof fields === "object" && !Array.isArray(fields);
    const extra = error ? { err: error } : isRecord ? fields : { value: fields };
    sink.write(serialise({ ...extra, ...bindings, level, msg: String(message ?? error?.message ?? "") }, bindings));
  };
  const { trace, debug, info, warn, error, fatal } = LOG_LEVELS;
  return {
    trace: method(trace),
    debug: method(debug),
    info: method(info),
    warn: method(warn),
    error: method(error),
    fatal: method(fatal),
  };
}

function serialise(record: { level: number; msg: string }, bindings: object): string {
  let omitted = "they are too large";
  try {
    const json = JSON.stringify(record, toLoggable);
    if (Buffer.byteLength(json) < MAX_LINE_BYTES - 10) return json;
  } catch {
    omitted = "they cannot be written as JSON";
  }
  return JSON.stringify({ ...bindings, level: record.level, msg: record.msg.slice(0, 4000), fieldsOmitted: omitted });
}

function toLoggable(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  return value instanceof Error ? { ...value, type: value.name, message: value.message, stack: value.stack } : value;
}
