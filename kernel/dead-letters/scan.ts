// Reads dead letters a page at a time, so that memory does not grow with their number.
import { CapabilityError } from "../../proto/errors.js";
import { readStored, type StoredMessage } from "../broker/reading.js";
import type { Core } from "../core.js";
import { decodeLetter, type Letter } from "./letter.js";
import { type Selection, select } from "./selector.js";

/** Small enough to be collected young. */
const PAGE = 128;
const PAGE_BYTES = 2 ** 20;

export interface ScanOptions {
  /** The sequence after which to go on, in the scan's direction. */
  after?: number;
  newestFirst?: boolean;
  signal?: AbortSignal;
}

/** The selected letters among those that were stored when the scan began. */
export async function* scan(core: Core, selection: Selection, options: ScanOptions = {}): AsyncGenerator<Letter> {
  const { after, newestFirst, signal } = options;
  const stored = await storedRange(core);
  const first = Math.max(stored.first, after === undefined || newestFirst ? 1 : after + 1);
  const last = Math.min(stored.last, selection.upTo, after !== undefined && newestFirst ? after - 1 : Infinity);
  const read: Read = (from, limit) => {
    signal?.throwIfAborted();
    const { link } = core;
    return readStored(link, link.subjects.deadLetterStream, {
      from,
      limit,
      filter: selection.filter,
      maxBytes: PAGE_BYTES,
    });
  };
  const named = selection.sequences?.filter((sequence) => sequence >= first && sequence <= last);
  const pages = named
    ? oneByOne(read, newestFirst ? named.reverse() : named)
    : (newestFirst ? backwards : forwards)(read, first, last);
  for await (const page of pages) {
    for (const message of page) {
      const letter = decodeLetter(message);
      if (selection.accepts(letter)) yield letter;
    }
  }
}

export async function storedRange({ streams, link }: Core): Promise<{ first: number; last: number }> {
  const state = (await streams.info(link.subjects.deadLetterStream))?.state;
  return { first: state?.first_seq ?? 1, last: state?.last_seq ?? 0 };
}

export async function findLetter(core: Core, id: string): Promise<Letter> {
  for await (const letter of scan(core, select(core.link.subjects, { ids: [id] }))) return letter;
  throw new CapabilityError(
    "NOT_FOUND",
    `There is no dead letter ${id}. It may have been replayed or discarded; "kernel dlq list" shows those that are left.`,
  );
}

type Read = (from: number, limit: number) => Promise<StoredMessage[]>;

async function* oneByOne(read: Read, sequences: number[]): AsyncGenerator<StoredMessage[]> {
  for (const wanted of sequences) yield (await read(wanted, 1)).filter(({ sequence }) => sequence === wanted);
}

async function* forwards(read: Read, first: number, last: number): AsyncGenerator<StoredMessage[]> {
  for (let from = first; from <= last; ) {
    const page = await read(from, Math.min(PAGE, last - from + 1));
    yield page.filter(({ sequence }) => sequence <= last);
    from = (page.at(-1)?.sequence ?? last) + 1;
  }
}

/** The broker reads only forwards, so this steps back by a span that grows over gaps and shrinks to fit one page. */
async function* backwards(read: Read, first: number, last: number): AsyncGenerator<StoredMessage[]> {
  for (let to = last, span = PAGE / 4; to >= first; ) {
    const from = Math.max(first, to - span + 1);
    const page = await read(from, Math.min(PAGE, to - from + 1));
    const reached = page.at(-1)?.sequence ?? to;
    const following = reached < to ? (await read(reached + 1, 1))[0] : undefined;
    if (following && following.sequence <= to) {
      span = Math.ceil((to - from + 1) / 2);
      continue;
    }
    const inside = page.filter(({ sequence }) => sequence <= to);
    const bytes = inside.reduce((sum, { data }) => sum + data.length, 0);
    if (inside.length < PAGE / 2 && bytes < PAGE_BYTES / 2) span *= 2;
    yield inside.reverse();
    to = from - 1;
  }
}
