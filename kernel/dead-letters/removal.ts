import { isJetStreamError, JetStreamCode, jetStream } from "../../sdk/link/jetstream.js";
import type { Link } from "../../sdk/link/link.js";
import { readStored } from "../broker/reading.js";
import type { Letter } from "./letter.js";

const DELETE_FAILED = 10057;
const SEQUENCE_NOT_FOUND = 10043;
const WORTH_A_PURGE = 8;
const AT_ONCE = 16;

/** Deletes exactly these letters, which are in rising order. Safe to repeat. */
export async function removeLetters(link: Link, letters: Letter[]): Promise<void> {
  const bySubject = new Map<string, number[]>();
  for (const { subject, sequence } of letters) bySubject.set(subject, [...(bySubject.get(subject) ?? []), sequence]);
  const single: number[] = [];
  for (const [subject, sequences] of bySubject) {
    if (!(await purge(link, subject, sequences))) single.push(...sequences);
  }
  while (single.length > 0) await Promise.all(single.splice(0, AT_ONCE).map((sequence) => remove(link, sequence)));
}

/** One purge costs far less than a synced delete for each, but can take only the oldest letters of a subject. */
async function purge(link: Link, filter: string, sequences: number[]): Promise<boolean> {
  if (sequences.length < WORTH_A_PURGE || /[*>]/.test(filter)) return false;
  const stream = link.subjects.deadLetterStream;
  const oldest = await readStored(link, stream, { from: 1, filter, limit: sequences.length });
  if (!sequences.every((sequence, index) => oldest[index]?.sequence === sequence)) return false;
  await jetStream(link, `STREAM.PURGE.${stream}`, { filter, seq: (sequences.at(-1) as number) + 1 });
  return true;
}

async function remove(link: Link, sequence: number): Promise<void> {
  try {
    await jetStream(link, `STREAM.MSG.DELETE.${link.subjects.deadLetterStream}`, { seq: sequence, no_erase: true });
  } catch (error) {
    const isGone =
      isJetStreamError(error, JetStreamCode.noMessage, SEQUENCE_NOT_FOUND) ||
      (isJetStreamError(error, DELETE_FAILED) && /not found|no message/.test(error.message));
    if (!isGone) throw error;
  }
}
