import { beforeAll, expect, test } from "vitest";
import { plugin, startProject, writeFiles } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;
const numbers = (count) => Array.from({ length: count }, (_, index) => index);
const publishAll = (key, count) => Promise.all(numbers(count).map((number) => kernel.bus.publish(key, number)));
const payloads = (id) =>
  kernel
    .records(id)
    .map(({ payload }) => payload)
    .sort((left, right) => left - right);
const WAIT = (milliseconds) => `await new Promise((go) => setTimeout(go, ${milliseconds}));`;

/** A plugin that subscribes to `<id>.*`. */
const subscriber = (id, spec, body, manifest = {}) =>
  plugin(
    id,
    { subscribes: { [`${id}.*`]: spec }, ...manifest },
    `{ events: { "${id}.*": async (event, ctx) => { const { payload } = event; ${body} } } }`,
  );

beforeAll(async () => {
  kernel = await startProject({
    ...subscriber("plain", {}, "record({ event, caller: ctx.caller, locale: ctx.locale, attempt: ctx.attempt });", {
      publishes: { "plain.checked": { schema: { type: "object", required: ["id"] } } },
    }),
    ...subscriber(
      "failing",
      { attempts: 3, backoff: ["300ms", "900ms"] },
      `record({ id: event.id, attempt: ctx.attempt }); if (!fs.existsSync("mended")) throw new Error("still broken");`,
    ),
    ...plugin("bystander", { subscribes: ["failing.>"] }, `{ events: { "failing.>": ({ id }) => record({ id }) } }`),
    ...subscriber(
      "choosy",
      { attempts: 2, backoff: ["1h"], timeout: "500ms" },
      `record({ key: event.key, attempt: ctx.attempt });
      if (event.key === "choosy.reject") throw new sdk.RejectEventError("never");
      if (event.key === "choosy.soon" && ctx.attempt === 1) throw new sdk.RetryEventError("later", { delay: "100ms" });
      if (event.key === "choosy.huge") { const error = new sdk.RejectEventError("m".repeat(1e6)); error.stack = "s".repeat(1e6); throw error; }`,
    ),
    ...subscriber(
      "late",
      { attempts: 1, timeout: "200ms" },
      "await new Promise((go) => ctx.signal.addEventListener('abort', go)); record({}); await new Promise(() => {});",
    ),
    ...subscriber(
      "slow",
      { concurrency: 25 },
      `globalThis.running = (globalThis.running ?? 0) + 1; record({ payload, running }); ${WAIT("payload === 0 ? 9000 : 1800")} running--;`,
      {
        supervision: { hangAfter: "2s" },
      },
    ),
    ...subscriber(
      "mixed",
      { backoff: ["1h"], concurrency: 2 },
      `if (event.key === "mixed.bad") throw new Error("no"); record({ payload });`,
    ),
    ...subscriber("sleeper", { attempts: 1, concurrency: 4 }, `${WAIT(20)} record({ payload, attempt: ctx.attempt });`),
    ...subscriber("pair", { concurrency: 1 }, `${WAIT(10)} record({ payload });`, { instances: 2 }),
    ...subscriber("picky", { where: { type: "number", minimum: 8 } }, "record({ payload });"),
    ...plugin(
      "holder",
      { capabilities: { "holder.run": {} }, publishes: ["held.event"], subscribes: ["held.event"] },
      `{
      capabilities: { "holder.run": async (fails, ctx) => { await ctx.publish("held.event", { fails }, { onSuccess: true }); if (fails) throw new Error("no"); } },
      events: { "held.event": ({ payload }) => record(payload) } }`,
    ),
  });
});

test.concurrent("an event arrives whole, once for each id, and only if it fits its schema", async () => {
  await expect(kernel.bus.publish("plain.checked", {})).rejects.toMatchObject({
    code: "INVALID_INPUT",
    fieldErrors: [{ field: "id" }],
  });
  const options = {
    id: "order 7\r\n",
    workspace: "acme",
    actor: { id: "u-1" },
    schemaVersion: 2,
    requestId: "r-1",
    locale: "fr",
  };
  expect(await kernel.bus.publish("plain.checked", { id: 1 }, options)).toEqual({ id: options.id, duplicate: false });
  expect((await kernel.bus.publish("plain.checked", { id: 2 }, options)).duplicate).toBe(true);
  expect((await kernel.bus.publish("plain.checked", { id: 3 }, { ...options, workspace: "other" })).duplicate).toBe(
    false,
  );
  await kernel.drained("plain");
  const [first, ...rest] = kernel.records("plain");
  const { locale, ...fields } = options;
  expect(first).toMatchObject({ caller: "host", locale, attempt: 1 });
  expect(first.event).toEqual({
    ...fields,
    key: "plain.checked",
    payload: { id: 1 },
    source: "host",
    occurredAt: expect.stringMatching(/^\d{4}-.*Z$/),
  });
  expect(rest.map(({ event }) => event.payload.id)).toEqual([3]);
});

test.concurrent("three attempts at the configured gaps, one dead letter, and a replay to that subscription alone", async () => {
  const { id } = await kernel.bus.publish("failing.job", { number: 1 });
  const [letter] = await kernel.deadLetters("failing", 1);
  expect(letter).toMatchObject({
    plugin: "failing",
    reason: "failed",
    attempts: 3,
    error: { message: "still broken" },
    event: { id, payload: { number: 1 } },
  });
  expect(letter.error.stack).toContain("plugins/failing/index.ts");
  const runs = kernel.records("failing");
  expect(runs.map(({ attempt }) => attempt)).toEqual([1, 2, 3]);
  expect(runs[1].at - runs[0].at).toBeGreaterThanOrEqual(300);
  expect(runs[2].at - runs[1].at).toBeGreaterThanOrEqual(900);

  writeFiles(kernel.dir, { "plugins/failing/mended": "" });
  expect((await kernel.cli("dlq", "replay", letter.id)).exitCode).toBe(0);
  expect((await kernel.recorded("failing", 4))[3]).toMatchObject({ id, attempt: 1 });
  await kernel.drained("bystander");
  expect(kernel.records("bystander")).toHaveLength(1);
  expect(await kernel.deadLetters("failing", 0)).toEqual([]);
});

test.concurrent("a handler can reject for good or name its delay, and a huge error on a huge event still fits", async () => {
  await kernel.bus.publish("choosy.reject", 1);
  await kernel.bus.publish("choosy.soon", 1);
  await kernel.bus.publish("choosy.huge", "x".repeat(2 ** 20 - 2));
  await kernel.drained("choosy");
  const letters = await kernel.deadLetters("choosy", 1);
  expect(letters[0]).toMatchObject({ reason: "rejected", attempts: 1, event: { key: "choosy.reject" } });
  const [huge] = await kernel.json("dlq", "list", "--key", "choosy.huge");
  expect(huge.event.payload).toHaveLength(2 ** 20 - 2);
  expect(
    kernel
      .records("choosy")
      .map(({ key, attempt }) => `${key} ${attempt}`)
      .sort(),
  ).toEqual(["choosy.huge 1", "choosy.reject 1", "choosy.soon 1", "choosy.soon 2"]);
});

test.concurrent("a handler past its timeout is aborted and dead-lettered", async () => {
  await kernel.bus.publish("late.job");
  expect(await kernel.deadLetters("late", 1)).toMatchObject([
    { reason: "timeout", error: { code: "DEADLINE_EXCEEDED" } },
  ]);
  expect(kernel.records("late")).toHaveLength(1);
});

test.concurrent("100 slow events, one slower than the broker's ack wait, each run once within the concurrency", async () => {
  await publishAll("slow.job", 100);
  await kernel.drained("slow");
  expect(payloads("slow")).toEqual(numbers(100));
  expect(Math.max(...kernel.records("slow").map(({ running }) => running))).toBe(25);
});

test.concurrent("healthy events flow past many that wait for a retry", async ({ expect }) => {
  await publishAll("mixed.bad", 300);
  await publishAll("mixed.good", 20);
  await kernel.recorded("mixed", 20);
  await expect.poll(async () => (await kernel.plugin("mixed")).backlog).toBe(300);
});

test.concurrent("a stopped plugin catches up, and restarts under a backlog use no attempt and repeat nothing", async ({
  expect,
}) => {
  await kernel.bus.call("kernel.plugin.stop", { id: "sleeper" });
  await publishAll("sleeper.job", 400);
  await expect.poll(async () => (await kernel.plugin("sleeper")).backlog).toBe(400);
  for (const action of ["start", "restart", "stop", "start", "restart"])
    await kernel.bus.call(`kernel.plugin.${action}`, { id: "sleeper" });
  await kernel.drained("sleeper");
  expect(payloads("sleeper")).toEqual(numbers(400));
  expect(new Set(kernel.records("sleeper").map(({ pid }) => pid)).size).toBeGreaterThan(1);
  expect(await kernel.deadLetters("sleeper", 0)).toEqual([]);
});

test.concurrent("instances share events", async () => {
  for (const number of numbers(40)) await kernel.bus.publish("pair.job", number);
  await kernel.drained("pair");
  expect(payloads("pair")).toEqual(numbers(40));
  expect(new Set(kernel.records("pair").map(({ pid }) => pid)).size).toBe(2);
});

test.concurrent("where filters on the payload", async () => {
  await publishAll("picky.job", 10);
  await kernel.drained("picky");
  expect(payloads("picky")).toEqual([8, 9]);
});

test.concurrent("an event held for success goes out only if the handler returns", async () => {
  await expect(kernel.bus.call("holder.run", true)).rejects.toThrow("no");
  await kernel.bus.call("holder.run", false);
  await kernel.drained("holder");
  expect(kernel.records("holder")).toMatchObject([{ fails: false }]);
});
