import { beforeAll, expect, test } from "vitest";
import { isAlive, plugin, startProject, until } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;

/** A plugin whose capability `<id>.run` evaluates its input. */
const puppet = (id, manifest = {}) =>
  plugin(
    id,
    { capabilities: { [`${id}.run`]: {} }, ...manifest },
    `{ capabilities: { "${id}.run": async (code) => new Function("require", code)(require) } }`,
  );
const run = (id, code, options = {}) => kernel.bus.call(`${id}.run`, code, options);
const SPAWN = (options) => `return require("node:child_process").spawn("sleep", ["600"], ${options}).pid`;

beforeAll(async () => {
  kernel = await startProject(
    {
      ...plugin(
        "repeater",
        { supervision: { maxRestarts: 4 } },
        `{ start() { record({}); setTimeout(() => process.exit(7), 300); } }`,
      ),
      ...plugin(
        "observer",
        { subscribes: ["kernel.plugin.*"] },
        `{ events: { "kernel.plugin.*": ({ key, payload }) => record({ key, about: payload.plugin }) } }`,
      ),
      ...puppet("parent"),
      ...puppet("busy", { supervision: { hangAfter: "4s" } }),
      ...puppet("frozen", { supervision: { hangAfter: "2s" } }),
      ...puppet("greedy", { supervision: { maxMemory: "150MB" } }),
      ...puppet("pair", { instances: 2, env: ["SHARED_ON_PURPOSE"] }),
    },
    { env: { KERNEL_SECRET_OF_SOME_KIND: "x", DATABASE_URL: "x", SHARED_ON_PURPOSE: "yes" } },
  );
});

test.concurrent("a plugin that crashes after every start gets growing delays, and then fails", async ({ expect }) => {
  const status = await kernel.reaches("repeater", "failed");
  expect(status).toMatchObject({ restarts: 4, reason: expect.stringMatching(/5 times in a row.*code 7/) });
  const delays = [...kernel.output().matchAll(/"repeater".*Restarting(?: in (\d+)ms)?\./g)].map(([, delay]) =>
    Number(delay ?? 0),
  );
  expect(delays).toHaveLength(4);
  expect(delays[0]).toBe(0);
  const starts = kernel.records("repeater").map(({ at }) => at);
  for (const index of [1, 2, 3]) {
    expect(delays[index]).toBeGreaterThan(delays[index - 1]);
    expect(starts[index + 1] - starts[index]).toBeGreaterThan(300 + delays[index]);
  }
  const keys = () =>
    kernel
      .records("observer")
      .filter(({ about }) => about === "repeater")
      .map(({ key }) => key.split(".")[2]);
  await expect.poll(() => keys().sort()).toEqual([...Array(5).fill("crashed"), "failed", ...Array(5).fill("started")]);
});

test.concurrent("a blocked event loop is tolerated for 2 s, and restarted when it lasts", async () => {
  const pid = await run("busy", "for (const end = Date.now() + 2000; Date.now() < end; ); return process.pid");
  expect(await kernel.plugin("busy")).toMatchObject({ pids: [pid], restarts: 0 });
  await expect(run("busy", "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)")).rejects.toMatchObject({
    code: "UNAVAILABLE",
  });
  expect(await run("busy", "return process.pid")).not.toBe(pid);
  expect(kernel.output()).toMatch(/"busy".*hung.*hangAfter of 4s/);
});

test.concurrent("a frozen plugin is replaced", async () => {
  const [pid] = (await kernel.plugin("frozen")).pids;
  process.kill(pid, "SIGSTOP");
  await until(() => !isAlive(pid));
  expect(await run("frozen", "return 1")).toBe(1);
});

test.concurrent("a plugin above its maxMemory is restarted", async () => {
  await run("greedy", "globalThis.kept = Buffer.alloc(200e6, 1)").catch(() => {});
  await until(async () => (await kernel.plugin("greedy")).restarts === 1);
  expect(kernel.output()).toMatch(/"greedy".*more than its maxMemory of 150MB/);
});

test.concurrent("an exit is noticed although a child holds its stdout, and no child outlives a stop", async () => {
  const holder = await run("parent", SPAWN('{ stdio: "inherit" }'));
  await run("parent", "process.exit(1)").catch(() => {});
  await until(async () => (await kernel.plugin("parent")).restarts === 1 && !isAlive(holder));

  const children = [
    await run("parent", SPAWN("{}")),
    await run("parent", SPAWN('{ detached: true, stdio: "ignore" }')),
  ];
  expect(children.map(isAlive)).toEqual([true, true]);
  await kernel.bus.call("kernel.plugin.stop", { id: "parent" });
  await until(() => !children.some(isAlive));
});

test.concurrent("instances share calls, and get a minimal environment", async () => {
  const answered = await Promise.all(Array.from({ length: 20 }, () => run("pair", "return process.pid")));
  expect([...new Set(answered)].sort()).toEqual((await kernel.plugin("pair")).pids.sort());
  const env = await run("pair", "return process.env");
  expect(env).toMatchObject({ PATH: process.env.PATH, SHARED_ON_PURPOSE: "yes" });
  expect(Object.keys(env).filter((name) => /^KERNEL|DATABASE|VITEST/.test(name))).toEqual([]);
});
