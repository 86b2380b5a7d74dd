import { beforeAll, describe, expect, test } from "vitest";
import { plugin, startProject, writeFiles } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;

const keeper = (id, manifest = {}, more = "") =>
  plugin(
    id,
    { capabilities: { [`${id}.store`]: {} }, ...manifest },
    `{ ${more}
    capabilities: { "${id}.store": ([method, ...rest], { store }) => method === "watch" ? store.watch(record, ...rest) : store[method](...rest) } }`,
  );
const migrating = (migrations) =>
  keeper(
    "migrant",
    { instances: 3, supervision: { maxRestarts: 0 } },
    `migrations: { ${migrations} }, start() { record({ step: "start" }); },`,
  );
const migration = (number) => `${number}: async ({ workspace, store }) => {
  record({ step: "${number} in " + workspace }); await new Promise((go) => setTimeout(go, 200)); await store.put("version", ${number}); },`;
const store =
  (id, workspace = "default") =>
  (...input) =>
    kernel.bus.call(`${id}.store`, input, { workspace });

beforeAll(async () => {
  kernel = await startProject({
    ...keeper("one", { instances: 2 }),
    ...keeper("two"),
    ...migrating(migration(2) + migration(1)),
    ...plugin(
      "tenant",
      { capabilities: { "tenant.ping": {} }, subscribes: ["tenant.event"] },
      `{
      capabilities: { "tenant.ping": () => "pong" }, events: { "tenant.event": ({ workspace }) => record({ workspace }) } }`,
    ),
    ...plugin(
      "secretive",
      {
        capabilities: { "secretive.tell": {} },
        publishes: { "note.private": { private: true }, "note.public": {} },
        subscribes: ["note.*"],
      },
      `{
      capabilities: { "secretive.tell": async (_, ctx) => { await ctx.publish("note.private"); await ctx.publish("note.public"); } },
      events: { "note.*": ({ key }) => record({ key }) },
      health: () => { throw new Error("the bank is unreachable"); }, info: () => ({ region: "eu" }) }`,
    ),
    ...plugin(
      "nosy",
      { subscribes: ["note.>"], capabilities: { "nosy.say": {} } },
      `{ events: { "note.>": ({ key }) => record({ key }) },
      capabilities: { "nosy.say": ([key, values], ctx) => ctx.t(key, values) } }`,
    ),
    "plugins/nosy/i18n/en.json": JSON.stringify({
      deals: "{count, plural, one {# deal} other {# deals}}",
      nested: { bye: "Bye <{name}>" },
    }),
    "plugins/nosy/i18n/de.yaml": { deals: "{count, plural, one {# Geschäft} other {# Geschäfte}}" },
  });
});

describe("store", () => {
  test("keys are any text, and list sorts, filters and pages them", async () => {
    const use = store("one", "keys");
    const keys = ["", " ", "*", ">", "a.b", "a.b.c", "a/é 😀\r\n", "__proto__", "\ud800"];
    for (const key of keys) await use("put", key, { key });
    expect(await Promise.all(keys.map((key) => use("get", key)))).toEqual(keys.map((key) => ({ key })));
    expect((await use("list")).map(({ key }) => key)).toEqual(keys.toSorted());
    await use("delete", "a.b.c");
    expect(await use("list", { prefix: "a", after: "a.b", limit: 1 })).toMatchObject([{ key: "a/é 😀\r\n" }]);
    expect(await use("get", "a.b.c")).toBeUndefined();
    await expect(use("put", "k".repeat(513), 1)).rejects.toMatchObject({ code: "INVALID_INPUT" });
  });

  test("it is private to the plugin and the workspace", async () => {
    await store("one", "acme")("put", "shared", "ours");
    expect([await store("one", "acme.eu")("list"), await store("two", "acme")("list")]).toEqual([[], []]);
  });

  test("of rival compare-and-sets exactly one wins, also on a key that was deleted", async () => {
    const use = store("one");
    const race = async (revision) =>
      (await Promise.all([1, 2, 3, 4, 5, 6].map((value) => use("compareAndSet", "seat", value, revision)))).filter(
        Boolean,
      );
    expect(await race(0)).toHaveLength(1);
    const { revision } = await use("entry", "seat");
    expect(await race(revision)).toHaveLength(1);
    expect(await use("delete", "seat", revision)).toBe(false);
    await use("delete", "seat");
    expect(await race(0)).toHaveLength(1);
  });

  test("watch reports later writes and deletions under its prefix in its workspace", async () => {
    const use = store("two", "watched");
    await use("watch", { prefix: "deal/" });
    await use("put", "other", 1);
    await store("two")("put", "deal/0", 1);
    const revision = await use("put", "deal/1", { open: true });
    await use("delete", "deal/1");
    const changes = await kernel.recorded("two", 2);
    expect(changes).toMatchObject([{ key: "deal/1", value: { open: true }, revision }, { key: "deal/1" }]);
    expect(changes[1]).not.toHaveProperty("value");
  });
});

test("migrations run once, in order, before any instance starts; a failed one fails the start", async () => {
  const steps = () => kernel.records("migrant").map(({ step }) => step);
  expect(steps()).toEqual(["1 in default", "2 in default", "start", "start", "start"]);

  await store("migrant", "acme")("put", "deal", 1);
  writeFiles(kernel.dir, migrating(`${migration(1)} 3: () => { throw new Error("bad data"); }`));
  await expect(kernel.bus.call("kernel.plugin.restart", { id: "migrant" }, { timeout: 80_000 })).rejects.toThrow(
    "Migration 3 failed in the workspace default: bad data",
  );
  writeFiles(kernel.dir, migrating(migration(1) + migration(3)));
  await kernel.bus.call("kernel.plugin.restart", { id: "migrant" }, { timeout: 80_000 });
  expect(steps().slice(5)).toEqual(["3 in default", "3 in acme", "start", "start", "start"]);
  expect(await store("migrant", "acme")("get", "version")).toBe(3);
});

test("a plugin that is disabled in a workspace gets none of its calls or later events, and owes the earlier ones an end", async () => {
  const publish = (workspace) => kernel.bus.publish("tenant.event", { workspace }, { workspace });
  await kernel.bus.call("kernel.plugin.stop", { id: "tenant" });
  await publish("acme");
  expect((await kernel.cli("workspace", "disable", "*", "tenant")).exitCode).toBe(0);
  await kernel.cli("workspace", "enable", "globex", "tenant");
  await Promise.all([publish("acme"), publish("globex")]);
  await kernel.bus.call("kernel.plugin.start", { id: "tenant" });
  await kernel.drained("tenant");

  expect(kernel.records("tenant")).toMatchObject([{ workspace: "globex" }]);
  expect(await kernel.deadLetters("tenant", 1)).toMatchObject([
    { reason: "unsubscribed", event: { workspace: "acme" } },
  ]);
  expect(await kernel.bus.call("tenant.ping", {}, { workspace: "globex" })).toBe("pong");
  await expect(kernel.bus.call("tenant.ping", {}, { workspace: "acme" })).rejects.toThrow(
    "tenant is disabled in the workspace acme",
  );
  expect((await kernel.cli("workspace", "list")).stdout).toMatch(/default +tenant +-\n\* +tenant +-\nglobex +- +-/);
});

test("a private event is seen by its own plugin alone", async () => {
  const tailed = [];
  await kernel.bus.tail("note.>", ({ key }) => tailed.push(key));
  await kernel.bus.call("secretive.tell");
  expect((await kernel.recorded("secretive", 2)).map(({ key }) => key)).toEqual(["note.private", "note.public"]);
  expect((await kernel.recorded("nosy", 1)).map(({ key }) => key)).toEqual(["note.public"]);
  await expect.poll(() => tailed).toEqual(["note.public"]);
});

test("health feeds status, and info the listing", async () => {
  expect((await kernel.cli("status")).stdout).toMatch(
    /secretive +1\.0\.0 +started, unhealthy[\s\S]*secretive: the bank is unreachable/,
  );
  expect((await kernel.bus.call("kernel.catalog")).find(({ manifest }) => manifest.id === "secretive").info).toEqual({
    region: "eu",
  });
});

test("messages are formatted in the caller's locale, with a fallback", async () => {
  const say = (locale, ...input) => kernel.bus.call("nosy.say", input, { locale });
  expect(await say("de-AT", "deals", { count: 2 })).toBe("2 Geschäfte");
  expect(await say("not a locale", "deals", { count: 1 })).toBe("1 deal");
  expect(await say("de", "nested.bye", { name: "Ada" })).toBe("Bye <Ada>");
  await expect(say("de", "missing")).rejects.toMatchObject({
    code: "NOT_FOUND",
    message: expect.stringContaining("i18n/en.json"),
  });
});
