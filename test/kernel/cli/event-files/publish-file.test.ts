import { beforeAll, expect, test } from "vitest";
import { cli, plugin, startProject, writeFiles } from "../../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;
const numbers = (count) => Array.from({ length: count }, (_, index) => index);
const lines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join("");
const received = (key) =>
  kernel
    .records()
    .filter((record) => record.key === key)
    .map(({ number }) => number);

beforeAll(async () => {
  kernel = await startProject({
    "kernel.yaml": { storage: { maxEvents: "1MB" } },
    ...plugin(
      "sink",
      {
        subscribes: { "file.*": { ordered: true } },
        publishes: { "file.*": { schema: { type: "object", required: ["number"] } } },
      },
      `{ events: { "file.*": ({ key, payload }) => record({ key, number: payload.number }) } }`,
    ),
  });
});

test("every bad record is named by its line, and nothing is published", async () => {
  writeFiles(kernel.dir, { "bad.jsonl": '{"number":1}\n{"number":9007199254740993}\n\n{number:3}\n{}\n' });
  const { exitCode, stderr } = await kernel.cli("publish", "file.bad", "--file", "bad.jsonl");
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(
    /bad.jsonl:2 .*9007199254740993.*\n.*bad.jsonl:4 .*not JSON.*\n.*bad.jsonl:5 .*number is required/,
  );
  await kernel.drained("sink");
  expect(received("file.bad")).toEqual([]);
});

test("records from stdin keep their order, and with --id a second run stores none again", async () => {
  const words = ["publish", "file.good", "--file", "-", "--partition-key", "one", "--id", "import", "--json"];
  const input = JSON.stringify(numbers(50).map((number) => ({ number })));
  expect(JSON.parse((await cli(kernel.dir, words, { input })).stdout)).toEqual({ published: 50, duplicates: 0 });
  expect(JSON.parse((await cli(kernel.dir, words, { input })).stdout)).toEqual({ published: 0, duplicates: 50 });
  await kernel.drained("sink");
  expect(received("file.good")).toEqual(numbers(50));
});

test("when storage fills, it says where to go on", async () => {
  writeFiles(kernel.dir, { "big.jsonl": lines(numbers(15).map((number) => ({ number, text: "x".repeat(100_000) }))) });
  await kernel.bus.call("kernel.plugin.stop", { id: "sink" });
  const { stderr } = await kernel.cli("publish", "file.big", "--file", "big.jsonl");
  const [, skip] = /storage is full.*--skip (\d+) goes on/s.exec(stderr);
  await kernel.bus.call("kernel.plugin.start", { id: "sink" });
  await kernel.drained("sink");
  expect((await kernel.cli("publish", "file.big", "--file", "big.jsonl", "--skip", skip)).exitCode).toBe(0);
  await kernel.drained("sink");
  expect(received("file.big")).toEqual(numbers(15));
});
