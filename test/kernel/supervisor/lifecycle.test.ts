import { beforeAll, describe, expect, test } from "vitest";
import { plugin, startProject, until, writeFiles } from "../../support/project.js";

const hooks = (init = "") => `{
  async init(_, { round }) { record({ step: "init", round }); ${init} },
  start() { record({ step: "start" }); },
  stop() { record({ step: "stop" }); },
}`;
const waitFor = (file) => `while (!fs.existsSync("../../${file}")) await new Promise((go) => setTimeout(go, 20));`;

test("linked plugins all finish init, start in order and stop in reverse, and others do not wait", async () => {
  const kernel = await startProject(
    {
      ...plugin("base", {}, hooks("return { again: round < 2 };")),
      ...plugin("middle", { dependencies: { base: "^1" } }, hooks()),
      ...plugin("top", { dependencies: { middle: "^1" } }, hooks(`${waitFor("go")} record({ step: "inited" });`)),
      ...plugin("loner", {}, hooks()),
    },
    { ready: false },
  );
  await kernel.reaches("loner", "started");
  await until(() => ["base", "middle", "top"].every((id) => kernel.records(id).length > 0));
  expect((await kernel.status()).ready).toBe(false);

  writeFiles(kernel.dir, { go: "" });
  await kernel.reaches("top", "started");
  expect((await kernel.stop()).exitCode).toBe(0);
  const steps = kernel.records().filter((each) => each.plugin !== "loner");
  const names = steps.map(({ plugin, step, round }) => `${plugin} ${step}${round ?? ""}`);
  expect(names.slice(0, 3).sort()).toEqual(["base init1", "middle init1", "top init1"]);
  expect(names.slice(3)).toEqual([
    "top inited",
    "base init2",
    "base start",
    "middle start",
    "top start",
    "top stop",
    "middle stop",
    "base stop",
  ]);
});

describe("a project with broken plugins", () => {
  let kernel: Awaited<ReturnType<typeof startProject>>;
  const once = { supervision: { maxRestarts: 0 } };
  beforeAll(async () => {
    kernel = await startProject({
      ...plugin(
        "healthy",
        { capabilities: { "healthy.ping": {} } },
        `{ capabilities: { "healthy.ping": () => "pong" } }`,
      ),
      ...plugin(
        "fails-init",
        { ...once, capabilities: { "fails.ping": {} } },
        `{
        init() { setInterval(() => {}, 1000); record({}); console.error("no database here"); throw new Error("cannot connect"); },
        capabilities: { "fails.ping": () => record({ served: true }) } }`,
      ),
      ...plugin("needs-it", { dependencies: { "fails-init": "*" } }, hooks()),
      ...plugin("likes-it", { optionalDependencies: { "fails-init": "*" } }),
      ...plugin(
        "hangs-on-start",
        { supervision: { maxRestarts: 0, startTimeout: "8s" } },
        "{ start: () => new Promise(() => {}) }",
      ),
      ...plugin("mismatch", { capabilities: { "only.manifest": {} } }, `{ events: { "only.code": () => {} } }`),
      ...plugin("syntax", {}, "{ start( }"),
      ...plugin("needs-absent", { dependencies: { absent: "^2" } }),
      "plugins/garbled/plugin.yaml": "id: [",
    });
  });

  test("the healthy one serves", async () => {
    expect(await kernel.bus.call("healthy.ping")).toBe("pong");
  });

  test("one that fails init without exiting is killed, gets no work, and shows its cause and stderr", async () => {
    const status = await kernel.reaches("fails-init", "failed");
    expect(status).toMatchObject({ pids: [], reason: expect.stringContaining("cannot connect") });
    expect(status.stderr).toContain("no database here");
    await expect(kernel.bus.call("fails.ping")).rejects.toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringContaining("cannot connect"),
    });
    expect(kernel.records("fails-init").filter(({ served }) => served)).toEqual([]);
    expect((await kernel.cli("status")).stdout).toMatch(/fails-init: .*cannot connect[\s\S]*no database here/);
  });

  test("its required dependent waits, and its optional one starts", async () => {
    expect((await kernel.reaches("needs-it", "blocked")).reason).toContain("fails-init");
    expect(kernel.records("needs-it").map(({ step }) => step)).not.toContain("start");
    expect((await kernel.plugin("likes-it")).state).toBe("started");
  });

  test.each([
    ["hangs-on-start", "failed", /did not finish start within its startTimeout of 8s/],
    ["mismatch", "failed", /"only\.manifest".*no handler.*"only\.code".*does not list/],
    ["syntax", "failed", /plugins\/syntax\/index\.ts:3:\d+/],
    ["needs-absent", "blocked", /absent/],
    ["garbled", "blocked", /plugins\/garbled\/plugin\.yaml:1/],
  ])("%s is %s, with its reason", async (id, state, reason) => {
    expect(await kernel.plugin(id)).toMatchObject({ state, restarts: 0, reason: expect.stringMatching(reason) });
  });

  test("a mended plugin starts by command, and its dependent follows", async () => {
    writeFiles(kernel.dir, plugin("fails-init"));
    expect((await kernel.cli("plugin", "start", "fails-init")).exitCode).toBe(0);
    await kernel.reaches("needs-it", "started");
  });

  test("stopping a plugin stops its dependent first, and starting the dependent brings both back", async () => {
    const events = [];
    await kernel.bus.tail("kernel.plugin.*", ({ key, payload }) => events.push(`${key} ${payload.plugin}`));
    expect((await kernel.cli("plugin", "stop", "fails-init")).stdout).toBe("fails-init: stopped");
    expect((await kernel.plugin("likes-it")).state).toBe("started");
    await kernel.cli("plugin", "start", "needs-it");
    await expect
      .poll(() => events)
      .toEqual([
        "kernel.plugin.stopped needs-it",
        "kernel.plugin.stopped fails-init",
        "kernel.plugin.started fails-init",
        "kernel.plugin.started needs-it",
      ]);
  });

  test("a restart into broken code fails the command and leaves the old process serving", async () => {
    const { pids } = await kernel.plugin("healthy");
    writeFiles(kernel.dir, plugin("healthy", {}, `{ health: () => ({ ok: false, message: "no route to the bank" }) }`));
    expect(await kernel.cli("plugin", "restart", "healthy")).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining("no route to the bank"),
    });
    expect((await kernel.plugin("healthy")).pids).toEqual(pids);
    expect(await kernel.bus.call("healthy.ping")).toBe("pong");
  });
});
