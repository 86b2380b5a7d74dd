import { expect, test } from "vitest";
import { cleanUpAfter, runChaos } from "./chaos.mjs";

test("nothing is lost or reordered while plugins, the broker and the kernel are killed and frozen", async () => {
  const result = await runChaos({ events: 4000, faults: 6, seed: 7 });
  cleanUpAfter(result);
  expect(result).toMatchObject({ accepted: 4000, lost: 0, outOfOrder: 0 });
  expect(result.deadLettered).toBeGreaterThanOrEqual(10);
}, 180_000);

test("the check finds the loss when the write of a dead letter is dropped", async () => {
  const result = await runChaos({ events: 1000, faults: 0, seed: 7, dropDeadLetters: true });
  cleanUpAfter(result);
  expect(result).toMatchObject({ accepted: 1000, deadLettered: 0, lost: 3 });
});
