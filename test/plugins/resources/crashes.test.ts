import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { plugin, ROOT, startProject, until } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;

/** The real plugin, except that creating the object "doomed" kills it at the first event after the write. */
const MORTAL = `import real from ${JSON.stringify(join(ROOT, "plugins/resources/index.ts"))};
const create = (input, ctx) => {
  const publish = (key, ...rest) => key.endsWith(".created") && input.name === "doomed" ? process.exit(1) : ctx.publish(key, ...rest);
  return real.capabilities["resources.create"](input, new Proxy(ctx, { get: (_, name) => name === "publish" ? publish : ctx[name] }));
};
export default { ...real, capabilities: { ...real.capabilities, "resources.create": create } };`;

beforeAll(async () => {
  kernel = await startProject({
    "kernel.yaml": { grants: { resources: ["kernel.>"] } },
    "plugins/resources/plugin.yaml": readFileSync(join(ROOT, "plugins/resources/plugin.yaml")),
    "plugins/resources/index.ts": MORTAL,
    ...plugin(
      "farm",
      {
        resources: ["barn"],
        subscribes: { "resources.barn.created": {}, "resources.barn.reconcile": { attempts: 1 } },
      },
      `{ reconcile: { barn: ({ name }) => name === "deadly" ? process.exit(1) : record({ reconciled: name }) },
      events: { "resources.barn.created": ({ payload }) => record({ created: payload.name }) } }`,
    ),
  });
});

const create = (name) => kernel.bus.call("resources.create", { kind: "barn", name, spec: {} }, { workspace: "acme" });

test("a crash between the write and its events loses neither the change event nor the reconcile", async () => {
  await expect(create("doomed")).rejects.toMatchObject({ code: "UNAVAILABLE" });
  const seen = await kernel.recorded("farm", 2);
  expect(seen.map(({ created, reconciled }) => `${created} ${reconciled}`).sort()).toEqual([
    "doomed undefined",
    "undefined doomed",
  ]);
  expect([(await kernel.plugin("resources")).restarts, (await kernel.plugin("farm")).restarts]).toEqual([1, 0]);
});

test("an object that kills its owner ends as a dead letter, and later restarts leave it out", async () => {
  await create("deadly");
  expect((await kernel.deadLetters("farm", 1))[0]).toMatchObject({ reason: "crashed" });
  await until(async () => {
    const { plugins } = await kernel.status();
    const { pids } = plugins.find(({ id }) => id === "farm");
    const hasSwept = kernel.records("farm").some(({ pid, reconciled }) => pids.includes(pid) && reconciled);
    return hasSwept && plugins.every(({ state, backlog }) => state === "started" && backlog === 0);
  });
});
