import type { Counters } from "../../proto/lifecycle.js";

const TOTALS = ["calls", "callErrors", "callSeconds", "events", "retries", "deadLetters"] as const;

/** Adds an instance's counters to a total. They come from a plugin's process, so whatever is not a number counts as 0. */
export function addCounters(total: Counters, more: Partial<Counters> | undefined): Counters {
  const count = (value: unknown): number => (typeof value === "number" && value > 0 ? value : 0);
  for (const name of TOTALS) total[name] += count(more?.[name]);
  total.latency = total.latency.map((sum, bucket) => sum + count(more?.latency?.[bucket]));
  return total;
}
