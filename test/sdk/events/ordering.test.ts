import { expect, test } from "vitest";
import { plugin, startProject, until, writeFiles } from "../../support/project.js";

const HANDLER = `async ({ payload: { name, number, needs }, partitionKey }, ctx) => {
  record({ step: "begin", name, number, attempt: ctx.attempt });
  await new Promise((go) => setTimeout(go, 2));
  if (needs ? !fs.existsSync(needs) : number % 7 === 3 && ctx.attempt === 1) { record({ step: "fail", name, number }); throw new Error("not yet"); }
  record({ step: "end", name, number });
}`;
const project = (spec) =>
  plugin(
    "books",
    { instances: 2, subscribes: { "entry.*": { ordered: true, ...spec } }, supervision: { hangAfter: "2s" } },
    `{ events: { "entry.*": ${HANDLER} } }`,
  );
const numbers = (count) => Array.from({ length: count }, (_, number) => number);

test("each key runs one at a time in publish order, across event keys, retries, instances and a kill", async () => {
  const kernel = await startProject(project({ backoff: ["30ms"] }));
  const names = ["a", "b", "c", "d", "e", "f"];
  const publishes = numbers(60).flatMap((number) =>
    names.map((name) =>
      kernel.bus.publish(`entry.${number % 3 ? "debit" : "credit"}`, { name, number }, { partitionKey: name }),
    ),
  );
  const [{ pid }] = await kernel.recorded("books", 60);
  process.kill(pid, "SIGKILL");
  await Promise.all(publishes);
  await kernel.drained("books");

  for (const name of names) {
    const steps = kernel.records().filter((record) => record.name === name);
    expect([...new Set(steps.filter(({ step }) => step === "end").map(({ number }) => number))]).toEqual(numbers(60));
    const overlapping = steps.filter(
      (record, index) => record.step === "begin" && steps[index - 1]?.step === "begin" && steps[index - 1].pid !== pid,
    );
    expect(overlapping).toEqual([]);
  }
  expect(new Set(kernel.records().map((record) => record.pid)).size).toBeGreaterThan(1);
  expect(await kernel.deadLetters("books", 0)).toEqual([]);
});

test("a failing event holds up its key and not another, and keeps its count of attempts over a restart", async () => {
  const kernel = await startProject(project({ attempts: 1000, backoff: ["100ms"] }));
  const publish = (name, number, needs = ".") =>
    kernel.bus.publish("entry.debit", { name, number, needs }, { partitionKey: name });
  const ended = () =>
    kernel
      .records()
      .filter(({ step }) => step === "end")
      .map(({ name, number }) => name + number);
  await publish("a", 1, "mended");
  await publish("a", 2);
  await publish("b", 1);
  await until(() => kernel.records().some(({ attempt }) => attempt === 3));
  await kernel.bus.call("kernel.plugin.restart", { id: "books" });
  expect(ended()).toEqual(["b1"]);

  writeFiles(kernel.dir, { "plugins/books/mended": "" });
  await expect.poll(ended).toEqual(["b1", "a1", "a2"]);
  const attempts = kernel
    .records()
    .flatMap(({ name, number, attempt }) => (name === "a" && number === 1 && attempt) || []);
  expect(attempts).toEqual(attempts.toSorted((left, right) => left - right));
});
