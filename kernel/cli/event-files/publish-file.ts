import { statSync } from "node:fs";
import { messageOf } from "../../../proto/errors.js";
import { assertKey } from "../../../proto/keys.js";
import { formatSize } from "../../../proto/quantities.js";
import type { Bus, PublishOptions } from "../../../sdk/api/bus.js";
import { Progress } from "../progress.js";
import { interruption } from "../session.js";
import { checkRecords } from "./checking.js";
import { holdsArray, readRecords } from "./records.js";
import { withRereadable } from "./source.js";
import type { RecordText } from "./splitter.js";

export interface FileOrder {
  key: string;
  file: string;
  /** How many records to leave out at the start. */
  skip: number;
  /** `id` is the stem of each event's id. */
  options: PublishOptions;
}

export interface FileResult {
  published: number;
  duplicates: number;
}

interface Numbered extends RecordText {
  number: number;
}

const WINDOW = 1000;
const WINDOW_LENGTH = 4 * 2 ** 20;

/** Publishes each record as an event. The whole file is checked first, so that a bad record leaves nothing half done. */
export async function publishFile(bus: Bus, order: FileOrder): Promise<FileResult> {
  const { key, file, skip } = order;
  const name = file === "-" ? "stdin" : file;
  const signal = interruption();
  assertKey(key);
  return withRereadable(file, signal, async (path) => {
    const isArray = await holdsArray(path, name);
    const checking = new Progress("Checking", statSync(path).size, formatSize);
    const records = readRecords(path, isArray, (bytes) => {
      if (signal.aborted) throw new Error("Stopped. Nothing was published.");
      checking.set(bytes);
    });
    const total = await checkRecords(bus, key, name, records, skip).finally(() => checking.end());

    const result = { published: 0, duplicates: 0 };
    const progress = new Progress("Publishing", total - skip);
    try {
      for await (const window of windowsOf(readRecords(path, isArray), skip)) {
        const done = skip + result.published + result.duplicates;
        if (signal.aborted) throw new Error(`Stopped. The first ${done} records are stored; --skip ${done} goes on.`);
        await publishWindow(bus, order, name, window, result);
        progress.add(window.length);
      }
      return result;
    } finally {
      progress.end();
    }
  });
}

async function* windowsOf(records: AsyncIterable<RecordText>, skip: number): AsyncGenerator<Numbered[]> {
  let window: Numbered[] = [];
  let length = 0;
  let number = 0;
  for await (const record of records) {
    if (++number <= skip) continue;
    length += record.text.length;
    // The first goes alone, so that a refusal of the options or by a full stream is met once.
    if (window.push({ ...record, number }) < WINDOW && length < WINDOW_LENGTH && number > skip + 1) continue;
    yield window;
    window = [];
    length = 0;
  }
  if (window.length > 0) yield window;
}

async function publishWindow(
  bus: Bus,
  { key, options }: FileOrder,
  name: string,
  window: Numbered[],
  result: FileResult,
): Promise<void> {
  const outcomes = await Promise.allSettled(
    window.map(({ text, number }) =>
      bus.publish(key, JSON.parse(text), { ...options, id: options.id && `${options.id}-${number}` }),
    ),
  );
  for (const [index, outcome] of outcomes.entries()) {
    if (outcome.status === "fulfilled") {
      result[outcome.value.duplicate ? "duplicates" : "published"]++;
      continue;
    }
    if (result.published + result.duplicates === 0) throw outcome.reason;
    const { line, number } = window[index] as Numbered;
    const later = outcomes.slice(index).filter(({ status }) => status === "fulfilled").length;
    const repeats = later > 0 ? `, and repeats ${later} later ones that were stored too` : "";
    throw new Error(
      `${name}:${line} (record ${number}): ${messageOf(outcome.reason)}\n  The first ${number - 1} records are stored; --skip ${number - 1} goes on${repeats}.`,
    );
  }
}
