export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);

export const median = (values) => values.toSorted((left, right) => left - right)[Math.floor(values.length / 2)];
export const format = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 4 });
const spread = (values) => `${format(median(values))} (${format(Math.min(...values))}–${format(Math.max(...values))})`;

/** Runs the contestants in turn, round after round, after one round that warms them up. Returns each one's results. */
export async function alternate(contestants) {
  const results = Object.fromEntries(Object.keys(contestants).map((name) => [name, []]));
  for (let round = 0; round <= ROUNDS; round++) {
    const entries = Object.entries(contestants);
    for (const [name, run] of round % 2 ? entries : entries.reverse()) {
      const result = await run();
      if (round > 0) results[name].push(result);
    }
  }
  return results;
}

export const pick = (results, field) => results.map((result) => result[field]);

export function printHeading() {
  console.log("| Work | Busbar | Peer | Ratio | Target |\n| --- | --- | --- | --- | --- |");
}

/** Prints a row of medians and ranges. The ratio is taken round by round. A missed target fails the run. */
export function row(work, ours, theirs = undefined, { atLeast, atMost } = {}) {
  const ratios = theirs && ours.map((value, round) => value / theirs[round]);
  const judged = median(ratios ?? ours);
  const isMissed = judged < atLeast || judged > atMost;
  const target = atLeast === undefined ? (atMost === undefined ? "" : `≤ ${atMost}`) : `≥ ${atLeast}`;
  const show = (values) => (values ? (values.length > 1 ? spread(values) : format(values[0])) : "");
  console.log(
    `| ${work} | ${show(ours)} | ${show(theirs)} | ${show(ratios)} | ${target}${isMissed ? " MISSED" : ""} |`,
  );
  if (isMissed) process.exitCode = 1;
}
