import { expect, test } from "vitest";
import { runCluster } from "./cluster.mjs";

test("no accepted event is lost when the stream leader or a kernel dies, or a server freezes", async () => {
  const { accepted, lost, deadLetters, recoveries } = await runCluster({ freezeFor: 7000 });
  expect({ lost, deadLetters }).toEqual({ lost: 0, deadLetters: 0 });
  expect(accepted).toBeGreaterThan(600);
  expect(recoveries).toHaveLength(3);
}, 240_000);
