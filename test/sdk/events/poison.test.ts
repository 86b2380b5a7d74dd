import { beforeAll, expect, test } from "vitest";
import { plugin, startProject } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;

const victim = (id, harm, { spec = {}, work = "", ...manifest } = {}) =>
  plugin(
    id,
    { subscribes: { [`${id}.*`]: spec }, ...manifest },
    `{ events: { "${id}.*": async ({ payload }) => {
    if (payload.poison) { record({ poison: payload.number }); console.error("last words"); ${harm} }
    ${work}
    record({ handled: payload.number }); } } }`,
  );
const WAIT = (milliseconds) => `await new Promise((go) => setTimeout(go, ${milliseconds}));`;

beforeAll(async () => {
  kernel = await startProject({
    ...victim("exits", "process.exit(3);"),
    ...victim("hangs", "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);", {
      supervision: { hangAfter: "2s" },
    }),
    ...victim("swells", `globalThis.kept = Buffer.alloc(300e6, 1); ${WAIT(60_000)}`, {
      supervision: { maxMemory: "200MB" },
    }),
    ...victim("strict", `${WAIT(150)} process.exit(3);`, { spec: { attempts: 1 }, work: WAIT(300) }),
    ...victim("several", "process.exit(3);", { supervision: { maxRestarts: 2 } }),
    ...victim("twins", "process.exit(3);", { instances: 2, supervision: { hangAfter: "3s" } }),
    ...victim("ordered", "process.exit(3);", { spec: { ordered: true } }),
  });
});

async function poison(id, count, poisoned) {
  const numbers = Array.from({ length: count }, (_, number) => number);
  await Promise.all(
    numbers.map((number) =>
      kernel.bus.publish(
        `${id}.job`,
        { number, poison: poisoned.includes(number) },
        id === "ordered" ? { partitionKey: `key ${number % 3}` } : {},
      ),
    ),
  );
  await kernel.deadLetters(id, poisoned.length);
  await kernel.drained(id);
  const letters = await kernel.deadLetters(id, 0);
  expect(letters.map(({ reason, event }) => `${reason} ${event.payload.number}`).sort()).toEqual(
    poisoned.map((number) => `crashed ${number}`).sort(),
  );
  const handled = new Set(kernel.records(id).flatMap((record) => record.handled ?? []));
  expect(numbers.filter((number) => !handled.has(number))).toEqual(poisoned);
  await kernel.reaches(id, "started");
  return { letters, deaths: kernel.records(id).filter((record) => "poison" in record).length };
}

test.concurrent("one event in 1,000 that exits is dead-lettered after three deaths, with its last words", async () => {
  const { letters, deaths } = await poison("exits", 1000, [500]);
  expect(deaths).toBe(3);
  expect(letters[0]).toMatchObject({
    attempts: 3,
    error: { message: expect.stringContaining("exited with code 3"), stack: expect.stringContaining("last words") },
  });
});

test.concurrent("so is one that hangs", async () => {
  expect((await poison("hangs", 100, [40])).letters[0].error.message).toContain("hung");
});

test.concurrent("so is one that exhausts the memory", async () => {
  expect((await poison("swells", 100, [40])).letters[0].error.message).toContain("maxMemory");
});

test.concurrent("slow neighbours that were running at a death are spared, even with one attempt", async () => {
  await poison("strict", 8, [3]);
});

test.concurrent("more poison events than maxRestarts do not fail the plugin", async () => {
  await poison("several", 600, [10, 200, 400, 590]);
});

test.concurrent("it is found among several instances", async () => {
  await poison("twins", 200, [100]);
});

test.concurrent("it is found in an ordered subscription, whose key then goes on", async () => {
  await poison("ordered", 90, [30]);
});
