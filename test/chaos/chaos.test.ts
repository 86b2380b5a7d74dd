import { expect, test } from "vitest";
import { cleanUpAfter, runChaos } from "./chaos.mjs";

test.concurrent("nothing is lost or reordered while processes are killed and frozen, the broker for 60 s", async () => {
  const result = await runChaos({ events: 4000, faults: 6, seed: 7, outage: 60_000 });
  cleanUpAfter(result);
  expect(result).toMatchObject({ accepted: 4000, lost: 0, outOfOrder: 0 });
  expect(result.deadLettered).toBeGreaterThanOrEqual(10);
}, 240_000);

test.concurrent("the check finds the loss when the write of a dead letter is dropped", async () => {
  const result = await runChaos({ events: 1000, faults: 0, seed: 7, dropDeadLetters: true });
  cleanUpAfter(result);
  expect(result).toMatchObject({ accepted: 1000, deadLettered: 0, lost: 3 });
});
