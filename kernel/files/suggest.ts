import { distance } from "fastest-levenshtein";

/** The candidates that the word is plausibly a misspelling of, nearest first. */
export function nearest(word: string, candidates: Iterable<string>, limit = 3): string[] {
  const tolerance = Math.min(4, Math.max(word.length < 4 ? 1 : 2, Math.floor(word.length / 3)));
  return [...new Set(candidates)]
    .map((candidate) => ({ candidate, edits: distance(word.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ candidate, edits }) => edits <= tolerance && edits < Math.max(word.length, candidate.length))
    .sort((left, right) => left.edits - right.edits || left.candidate.localeCompare(right.candidate, "en"))
    .slice(0, limit)
    .map(({ candidate }) => candidate);
}

/** A sentence to append to a message, with its leading space; empty when nothing is near. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const [best] = nearest(word, candidates, 1);
  return best === undefined || best === word ? "" : ` Did you mean ${best}?`;
}
