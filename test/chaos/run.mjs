// npm run test:chaos -- [--events N] [--faults N] [--seed N] [--drop-dead-letters]
import { parseArgs } from "node:util";
import { cleanUpAfter, runChaos } from "./chaos.mjs";

const { values } = parseArgs({
  options: {
    events: { type: "string", default: "100000" },
    faults: { type: "string", default: "48" },
    seed: { type: "string", default: "1" },
    "drop-dead-letters": { type: "boolean" },
  },
});
const result = await runChaos({
  events: Number(values.events),
  faults: Number(values.faults),
  seed: Number(values.seed),
  dropDeadLetters: values["drop-dead-letters"],
  report: console.error,
});

console.log(`seed           ${values.seed}
accepted       ${result.accepted}
handled        ${result.handled}
duplicated     ${result.duplicated}
dead-lettered  ${result.deadLettered} (${result.healthyDeadLettered} of them healthy)
lost           ${result.lost}
out of order   ${result.outOfOrder}`);
if (result.lost + result.outOfOrder > 0) {
  console.error(`FAILED. The project and its kernel.log are kept in ${result.dir}.`);
  process.exitCode = 1;
} else {
  cleanUpAfter(result);
}
