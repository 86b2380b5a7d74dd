// npm run test:cluster [-- ROUNDS]
import { runCluster } from "./cluster.mjs";

const RECOVERY_LIMIT = 10_000;

const { recoveries, ...counts } = await runCluster({
  rounds: Number(process.argv[2] ?? 3),
  report: ({ fault, milliseconds }) =>
    console.log(`${fault}: calls recovered after ${(milliseconds / 1000).toFixed(1)} s`),
});
console.log(counts);
process.exitCode = counts.lost === 0 && recoveries.every(({ milliseconds }) => milliseconds <= RECOVERY_LIMIT) ? 0 : 1;
