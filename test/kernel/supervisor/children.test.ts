import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, isAlive, plugin, startKernel, startProject, until } from "../../support/project.js";

const files = {
  ...plugin(
    "worker",
    { subscribes: ["job.*"], capabilities: { "worker.spin": {} } },
    `{
    events: { "job.*": ({ payload }) => record({ payload }) },
    capabilities: { "worker.spin": () => { record({ spinning: true }); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); } },
    stop() { record({ stopped: true }); } }`,
  ),
};

test("a killed kernel takes its broker and even a hung plugin with it, and the next start needs no clean-up", async () => {
  const kernel = await startProject(files);
  const { broker, plugins } = await kernel.status();
  kernel.bus.call("worker.spin").catch(() => {});
  await kernel.recorded("worker", 1);
  await kernel.bus.publish("job.done", "before the kill");
  kernel.child.kill("SIGKILL");
  await until(() => ![broker.pid, ...plugins[0].pids].some(isAlive), 5000);
  expect((await cli(kernel.dir, ["status"])).stderr).toMatch(/No kernel is running.*"kernel start"/);

  const next = await startKernel(kernel.dir);
  expect((await next.recorded("worker", 2))[1].payload).toBe("before the kill");
  expect((await kernel.bus.call("kernel.status")).pid).toBe(next.child.pid);
});

test("a second kernel is refused by name, and Ctrl-C lets the first order the shutdown", async () => {
  const kernel = await startProject(files, { detached: true });
  expect(statSync(join(kernel.dir, ".kernel")).mode & 0o777).toBe(0o700);
  expect(await kernel.cli("start", "--http", "off")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining(`process ${kernel.child.pid}`),
  });

  const { broker } = await kernel.status();
  process.kill(-kernel.child.pid, "SIGINT");
  expect((await kernel.child).exitCode).toBe(0);
  expect(kernel.records()).toMatchObject([{ stopped: true }]);
  expect(kernel.output()).not.toContain("Restarting");
  expect(isAlive(broker.pid)).toBe(false);
});

test("a killed broker is restarted, and no plugin is", async () => {
  const kernel = await startProject(files);
  const before = await kernel.status();
  process.kill(before.broker.pid, "SIGKILL");
  await kernel.bus.publish("job.done", "after the kill");
  expect(await kernel.recorded("worker", 1)).toMatchObject([
    { payload: "after the kill", pid: before.plugins[0].pids[0] },
  ]);
  expect((await until(kernel.status)).broker).toEqual({
    url: before.broker.url,
    pid: expect.not.toBeOneOf([before.broker.pid, null]),
  });
});

test("the kernel stops while its broker does not answer", async () => {
  const kernel = await startProject(
    plugin(
      "worker",
      { subscribes: ["job.*"], supervision: { stopTimeout: "1s" } },
      `{ events: { "job.*": () => {} } }`,
    ),
  );
  const { broker, plugins } = await kernel.status();
  process.kill(broker.pid, "SIGSTOP");
  kernel.child.kill("SIGTERM");
  expect((await kernel.child).exitCode).toBe(0);
  expect([broker.pid, ...plugins[0].pids].some(isAlive)).toBe(false);
});
