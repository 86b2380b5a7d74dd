import { beforeAll, describe, expect, test } from "vitest";
import { plugin, until, writeFiles } from "../../support/project.js";
import { problem, startGateway } from "../gateway/harness.js";

let kernel: Awaited<ReturnType<typeof startGateway>>;

const schema = { type: "object", required: ["size"], properties: { size: { type: "integer" } } };
const relay = (id) => `"${id}.call": ([key, input], ctx) => ctx.call(key, input)`;
const farm = (resources = {}, more = "") =>
  plugin(
    "farm",
    {
      instances: 2,
      resources: { barn: { schema, permission: "farm.write" }, shed: {}, ...resources },
      subscribes: { "resources.barn.reconcile": { attempts: 3, backoff: ["20ms"] } },
      capabilities: ["farm.call"],
    },
    `{ ${more} capabilities: { ${relay("farm")} }, reconcile: { async barn({ name, version, spec, deleted }, { workspace, attempt }) {
      record({ step: "begin", workspace, name, version, spec, deleted, attempt });
      if (attempt <= (spec.failures ?? 0)) throw new Error("no timber");
      await new Promise((go) => setTimeout(go, spec.work ?? 0));
      record({ step: "end", workspace, name, version, deleted });
    } } }`,
  );
const inWorkspace = (workspace) => (action, input) =>
  kernel.bus.call(`resources.${action}`, { kind: "barn", ...input }, { workspace });
const steps = (workspace) => kernel.records("farm").filter((each) => each.workspace === workspace);
const reconciled = (workspace, name, version) =>
  until(() => steps(workspace).find((each) => each.step === "end" && each.name === name && each.version === version));

beforeAll(async () => {
  kernel = await startGateway(
    {
      ...farm(),
      ...plugin(
        "neighbour",
        {
          resources: ["shed"],
          calls: ["resources.*"],
          capabilities: ["neighbour.call"],
          subscribes: ["resources.barn.*"],
        },
        `{ capabilities: { ${relay("neighbour")} }, reconcile: { shed: ({ spec }) => record({ shed: spec }) },
        events: { "resources.barn.*": ({ key, payload, workspace }) => record({ key, payload, workspace }) } }`,
      ),
    },
    { roles: { farmer: ["farm.write"], guest: [] } },
  );
});

describe("objects", () => {
  test("are created, read, updated and deleted, and each change is an event without the spec", async () => {
    const use = inWorkspace("life");
    const created = await use("create", { name: "red/é", spec: { size: 1 } });
    const { createdAt } = created;
    expect(created).toEqual({
      kind: "barn",
      name: "red/é",
      spec: { size: 1 },
      version: 1,
      createdAt,
      updatedAt: createdAt,
    });
    await expect(use("create", { name: "red/é", spec: { size: 2 } })).rejects.toMatchObject({ code: "CONFLICT" });
    const updated = await use("update", { name: "red/é", spec: { size: 3 }, version: 1 });
    expect(updated).toMatchObject({ spec: { size: 3 }, version: 2, createdAt });
    expect(await use("read", { name: "red/é" })).toEqual(updated);
    await expect(use("delete", { name: "red/é", version: 1 })).rejects.toThrow("has version 2, not 1");
    await use("delete", { name: "red/é" });
    for (const [action, input] of [["read"], ["delete"], ["update", { spec: { size: 1 } }]])
      await expect(use(action, { name: "red/é", ...input })).rejects.toMatchObject({ code: "NOT_FOUND" });

    const changes = () =>
      kernel.records("neighbour").filter(({ workspace, key }) => workspace === "life" && !key.endsWith("reconcile"));
    await expect
      .poll(() => changes().map(({ key, payload }) => [key, payload]))
      .toEqual(
        ["created", "updated", "deleted"].map((type, index) => [
          `resources.barn.${type}`,
          { kind: "barn", owner: "farm", name: "red/é", version: index + 1 },
        ]),
      );
  });

  test("of rival updates from one version exactly one wins", async () => {
    const use = inWorkspace("race");
    await use("create", { name: "a", spec: { size: 0 } });
    const results = await Promise.allSettled(
      [1, 2, 3, 4].map((size) => use("update", { name: "a", spec: { size }, version: 1 })),
    );
    expect(results.map(({ reason }) => reason?.code).sort()).toEqual(["CONFLICT", "CONFLICT", "CONFLICT", undefined]);
  });

  test("bad input is refused by name", async () => {
    const use = inWorkspace("bad");
    await expect(use("create", { name: "a", spec: { size: "big" } })).rejects.toMatchObject({
      code: "INVALID_INPUT",
      fieldErrors: [{ field: "spec.size", message: "must be integer" }],
    });
    await expect(use("create", { name: "..", spec: { size: 1 } })).rejects.toMatchObject({
      fieldErrors: [{ field: "name" }],
    });
    await expect(use("create", { name: "a", spec: "x".repeat(600_000) })).rejects.toMatchObject({
      code: "PAYLOAD_TOO_LARGE",
    });
    await expect(use("list", { kind: "silo" })).rejects.toThrow('Add "resources: [silo]"');
    expect(await use("list")).toEqual({ items: [], next: null });
  });

  test("a list is sorted by name, and paged by count and by size", async () => {
    const use = inWorkspace("pages");
    const page = async (input) => {
      const { items, next } = await use("list", input);
      return [items.map(({ name }) => name).join(""), next];
    };
    for (const name of "dacbe")
      await use("create", { name, spec: { size: 1, hay: name > "c" ? "x".repeat(500_000) : "" } });
    await use("delete", { name: "b" });
    expect([await page({ limit: 2 }), await page({ after: "c" }), await page({ after: "d", limit: 1 })]).toEqual([
      ["ac", "c"],
      ["d", "d"],
      ["e", null],
    ]);
    for (const name of "de") await use("delete", { name });
  });
});

describe("boundaries", () => {
  test("a workspace has its own objects, and none where the owner is disabled", async () => {
    await inWorkspace("north")("create", { name: "a", spec: { size: 1 } });
    await expect(inWorkspace("south")("read", { name: "a" })).rejects.toMatchObject({ code: "NOT_FOUND" });
    await kernel.bus.call("kernel.workspace.disable", { workspace: "south", id: "farm" });
    await expect(inWorkspace("south")("create", { name: "a", spec: { size: 1 } })).rejects.toThrow(
      "is disabled in south",
    );
  });

  test("a plugin reaches only its own kinds, even when another has the same name", async () => {
    const as = (id, action, input) => kernel.bus.call(`${id}.call`, [`resources.${action}`, input]);
    await expect(as("neighbour", "list", { kind: "barn" })).rejects.toMatchObject({ code: "FORBIDDEN" });
    await expect(as("neighbour", "reconcile", { kind: "barn", step: "all" })).rejects.toMatchObject({
      code: "FORBIDDEN",
    });
    for (const id of ["farm", "neighbour"]) await as(id, "create", { kind: "shed", name: "a", spec: id });
    expect((await as("farm", "list", { kind: "shed" })).items).toMatchObject([{ spec: "farm" }]);
    await expect.poll(() => kernel.records("neighbour").flatMap(({ shed }) => shed ?? [])).toEqual(["neighbour"]);
    await expect(kernel.bus.call("resources.list", { kind: "shed" })).rejects.toThrow("farm and neighbour all declare");
  });
});

describe("reconcile", () => {
  test("runs one at a time for an object across instances, and ends on the latest version", async () => {
    const use = inWorkspace("serial");
    await use("create", { name: "a", spec: { size: 0, work: 40 } });
    await Promise.all([1, 2, 3, 4].map((size) => use("update", { name: "a", spec: { size, work: 40 } })));
    await reconciled("serial", "a", 5);
    await expect.poll(() => steps("serial").map(({ step }) => step)).toEqual(Array(5).fill(["begin", "end"]).flat());
  });

  test("is retried, and becomes a dead letter in the end", async () => {
    const use = inWorkspace("retry");
    await use("create", { name: "a", spec: { size: 1, failures: 2 } });
    await reconciled("retry", "a", 1);
    expect(steps("retry").flatMap(({ attempt }) => attempt ?? [])).toEqual([1, 2, 3]);
    await use("update", { name: "a", spec: { size: 1, failures: 3 } });
    expect(await kernel.deadLetters("farm", 1)).toMatchObject([
      { error: { message: "no timber" }, event: { workspace: "retry", payload: { name: "a", version: 2 } } },
    ]);
  });

  test("gets a deleted object with its last spec", async () => {
    const use = inWorkspace("gone");
    await use("create", { name: "a", spec: { size: 7 } });
    await use("delete", { name: "a" });
    await reconciled("gone", "a", 2);
    expect(steps("gone").findLast(({ step }) => step === "begin")).toMatchObject({ deleted: true, spec: { size: 7 } });
  });

  test("runs again for every object of every workspace after a restart, which may bring a new kind", async () => {
    const names = Array.from({ length: 130 }, (_, index) => `barn ${index}`);
    await Promise.all(names.map((name) => inWorkspace("many")("create", { name, spec: { size: 1 } })));
    await expect.poll(() => steps("many").length).toBe(2 * names.length);
    const start = `start: (plugin) => plugin.call("resources.list", { kind: "silo" }),`;
    writeFiles(kernel.dir, farm({ silo: {} }, start));
    await kernel.bus.call("kernel.plugin.restart", { id: "farm" });

    const { pids } = await kernel.plugin("farm");
    const again = (workspace) => new Set(steps(workspace).flatMap(({ pid, name }) => (pids.includes(pid) ? name : [])));
    await expect.poll(() => [again("many").size, again("north").size]).toEqual([names.length, 1]);
    expect(again("gone").size).toBe(0);
  });
});

describe("over HTTP", () => {
  const barns = "/api/workspaces/web/resources/barn";

  test("the REST routes manage an object", async () => {
    const token = await kernel.token(["farmer"]);
    const created = await kernel.post(barns, { name: "big one", spec: { size: 1 } }, { token });
    const { location } = created.headers;
    expect([created.status, location]).toEqual([201, `${barns}/big%20one`]);
    problem(await kernel.post(barns, { name: "big one", spec: { size: 1 } }), 409, "CONFLICT");
    expect(problem(await kernel.post(barns, { name: "b", spec: {} }), 400, "INVALID_INPUT")).toContain("spec.size");
    const put = () => kernel.send("PUT", location, { json: { spec: { size: 2 }, version: 1 } });
    expect((await put()).body).toMatchObject({ version: 2, spec: { size: 2 } });
    problem(await put(), 409, "CONFLICT");
    expect((await kernel.get(`${barns}?limit=1`)).body).toEqual({
      items: [(await kernel.get(location)).body],
      next: null,
    });
    problem(await kernel.send("DELETE", `${location}?version=1`), 409, "CONFLICT");
    expect((await kernel.send("DELETE", `${location}?version=2`)).status).toBe(204);
    problem(await kernel.get(location), 404, "NOT_FOUND");
    problem(await kernel.get("/api/workspaces/web/resources/castle"), 404, "NOT_FOUND");
  });

  test("a token needs the kind's permission, and a plugin's token must be the owner's", async () => {
    problem(await kernel.get(barns, { token: await kernel.token(["guest"]) }), 403, "FORBIDDEN");
    const { token } = await kernel.createToken({ plugin: "neighbour" });
    const refusal = await kernel.call("resources.list", { kind: "silo" }, { token });
    expect(problem(refusal, 403, "FORBIDDEN")).toContain("silo belongs to farm");
    problem(await kernel.call("resources.reconcile", { kind: "barn", step: "all" }), 403, "FORBIDDEN");
  });
});
