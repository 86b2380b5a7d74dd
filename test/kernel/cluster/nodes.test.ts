import { afterAll, beforeAll, expect, test } from "vitest";
import { plugin, startProject, until } from "../../support/project.js";
import { startServer } from "../../support/servers.mjs";

const SHARED = {
  ...plugin(
    "worker",
    {
      capabilities: { "worker.where": {}, "worker.key": {} },
      subscribes: { "job.made": { concurrency: 1 } },
      config: { type: "object", properties: { key: { type: "string", secret: true } } },
    },
    `{ capabilities: { "worker.where": () => process.ppid, "worker.key": (_, ctx) => [process.ppid, ctx.config.key] },
       events: { "job.made": (event) => record({ n: event.payload }) } }`,
  ),
  ...plugin(
    "clock",
    { singleton: true, capabilities: { "clock.where": {} } },
    `{ capabilities: { "clock.where": () => process.ppid } }`,
  ),
  ...plugin("alarm", { dependencies: { clock: "*" } }),
};
const GUARD = plugin(
  "guard",
  { intercepts: ["worker.where"] },
  `{ intercepts: { "worker.where": (input, ctx, next) => input === "no" ? "refused" : next() } }`,
);

let server, one, two;
const spread = async (kernel, key) =>
  new Set(await Promise.all(Array.from({ length: 10 }, () => kernel.bus.call(key).then(String))));

beforeAll(async () => {
  server = await startServer();
  one = await startProject(SHARED, { env: server.env, http: 0 });
  two = await startProject({ ...SHARED, ...GUARD }, { env: server.env });
});
afterAll(async () => {
  await Promise.all([one.stop(), two.stop()]);
  await server.stop();
});

test("status shows the nodes, one of which keeps house", async () => {
  await expect.poll(async () => (await one.status()).nodes.filter(({ housekeeper }) => housekeeper)).toHaveLength(1);
  const { nodes } = await two.json("status");
  expect(nodes.map(({ pid, self }) => [pid, self])).toEqual([
    [two.child.pid, true],
    [one.child.pid, false],
  ]);
  expect((await two.cli("status")).stdout).toMatch(/NODE .*\n.*this node.*guard@1\.0\.0/);
});

test("instances on both nodes share calls and events, and callAll has one result for them", async () => {
  await expect.poll(() => spread(one, "worker.where")).toEqual(new Set([`${one.child.pid}`, `${two.child.pid}`]));
  expect(await one.bus.callAll("worker.where")).toMatchObject([{ plugin: "worker" }]);
  let sent = 0;
  await until(
    async () =>
      (await one.bus.publish("job.made", sent++)) && [one, two].every((node) => node.records("worker").length > 0),
  );
  await expect
    .poll(() => [...one.records("worker"), ...two.records("worker")].map(({ n }) => n).sort((a, b) => a - b))
    .toEqual([...Array(sent).keys()]);
});

test("an interceptor on one node wraps the instances on all", async () => {
  await expect
    .poll(() => Promise.all([1, 2, 3, 4].map(() => one.bus.call("worker.where", "no"))))
    .toEqual(Array(4).fill("refused"));
});

test("settings, tokens and enablement are shared", async () => {
  await one.json("config", "set", "worker", "key", "correct-horse");
  await expect
    .poll(() => spread(one, "worker.key"))
    .toEqual(new Set([one, two].map(({ child }) => `${child.pid},correct-horse`)));

  const { token } = await two.json("token", "create", "--role", "viewer");
  const listing = `${(await one.status()).http.url}/api/plugins`;
  await expect
    .poll(async () => (await fetch(listing, { headers: { authorization: `Bearer ${token}` } })).status)
    .toBe(200);

  await Promise.all([one, two].map((node) => node.bus.call("kernel.plugin.stop", { id: "worker" })));
  await one.bus.publish("job.made", -1);
  await two.json("plugin", "disable", "worker");
  await one.reaches("worker", "disabled");
  expect(await one.deadLetters("worker", 1)).toMatchObject([{ reason: "unsubscribed", event: { payload: -1 } }]);
});

test("another namespace sees nothing of this one", async () => {
  const other = await startProject({}, { env: { ...server.env, KERNEL_NAMESPACE: "other" } });
  expect(await other.status()).toMatchObject({ nodes: [{ self: true }], deadLetters: 0 });
  await expect(other.bus.call("clock.where")).rejects.toMatchObject({ code: "UNKNOWN_CAPABILITY" });
});

test("a singleton runs on one node, serves its dependents on all, and moves when its node stops", async () => {
  expect(await spread(two, "clock.where")).toEqual(new Set([`${one.child.pid}`]));
  expect(await two.plugin("clock")).toMatchObject({
    state: "stopped",
    pids: [],
    reason: expect.stringContaining("runs on the node"),
  });
  const { pids } = await two.reaches("alarm", "started");
  await one.stop();
  expect(await two.bus.call("clock.where")).toBe(two.child.pid);
  expect(await two.plugin("alarm")).toMatchObject({ state: "started", pids });
  await expect.poll(async () => (await two.status()).nodes).toMatchObject([{ self: true, housekeeper: true }]);
});
