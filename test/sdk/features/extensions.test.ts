import { createKernel } from "busbar";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { plugin, records, temporaryFolder } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof createKernel>>;
let dir: string;
const control = (action, id) => kernel.call(`kernel.plugin.${action}`, { id });

const greeter = (id, order, body = `"${id}"`) =>
  plugin(
    id,
    { capabilities: { "greet.all": { order }, "greet.bound": { order } } },
    `{
    start() { record({ started: true }); },
    capabilities: { "greet.bound": () => "${id}", "greet.all": async (wait) => {
      record({ step: "begin" }); await new Promise((go) => setTimeout(go, wait ?? 0)); record({ step: "end" }); return ${body}; } } }`,
  );
const interceptor = (id, spec, body) =>
  plugin(
    id,
    { intercepts: { "vault.*": spec }, calls: ["vault.open"] },
    `{ intercepts: { "vault.*": async (input, ctx, next) => { ${body} } } }`,
  );

beforeAll(async () => {
  dir = temporaryFolder({
    "kernel.yaml": { bindings: { "greet.bound": "french" } },
    ...greeter("english", 1),
    ...greeter("french", 2),
    ...greeter("mute", 3, `Promise.reject(new sdk.CapabilityError("SILENT", "no words"))`),
    ...plugin(
      "needy",
      { needs: ["greet.all"] },
      `{ async start(plugin) { record({ heard: await plugin.call("greet.all") }); } }`,
    ),
    ...plugin(
      "vault",
      { capabilities: { "vault.open": { input: { type: "array" } } } },
      `{ capabilities: { "vault.open": (trail, { caller }) => { record({}); return [...trail, "vault for " + caller]; } } }`,
    ),
    ...interceptor(
      "guard",
      { order: 1 },
      `if (input[0] === "thief") throw new sdk.CapabilityError("REFUSED", ctx.caller + " may not use " + ctx.key);
      if (input[0] === "spoil") return next("no list");
      if (input[0] === "look") return ctx.call("vault.open", []);
      return [...(await next([...input, "guard in"])), "guard out"];`,
    ),
    ...interceptor(
      "audit",
      { order: 2, optional: true },
      `if (input[0] === "crash") { await next(); process.exit(1); } return [...(await next(input.concat("audit in"))), "audit out"];`,
    ),
    ...plugin(
      "extra",
      { capabilities: { "extra.ask": {} }, calls: ["host.answer"] },
      `{ capabilities: { "extra.ask": (_, ctx) => ctx.call("host.answer") } }`,
      "further/extra",
    ),
  });
  const inProcess = {
    manifest: { id: "defaults", version: "1.0.0", capabilities: { "greet.all": { order: 100 }, "host.answer": {} } },
    definition: { capabilities: { "greet.all": () => "default", "host.answer": () => process.pid } },
  };
  kernel = await createKernel({ dir, http: false, logLevel: "silent", plugins: [inProcess, async () => ["further"]] });
  await expect(kernel.call("greet.all")).rejects.toMatchObject({ code: "UNAVAILABLE" });
  await kernel.start();
});
afterAll(() => kernel.stop());

describe("extension points", () => {
  test("a plugin that needs a capability starts after whoever serves it", () => {
    expect(records(dir, "needy")).toMatchObject([{ heard: "english" }]);
  });

  test("callAll gives each provider's result or error in order", async () => {
    expect(await kernel.callAll("greet.all")).toEqual([
      { plugin: "english", data: "english" },
      { plugin: "french", data: "french" },
      { plugin: "mute", error: { code: "SILENT", message: "no words", fieldErrors: [] } },
      { plugin: "defaults", data: "default" },
    ]);
    expect(await kernel.callAll("nobody.serves")).toEqual([]);
  });

  test("providers run in parallel, or in turn on request", async () => {
    const steps = () =>
      records(dir)
        .slice(-6)
        .map(({ step }) => step);
    await kernel.callAll("greet.all", 1000);
    expect(steps()).toEqual(["begin", "begin", "begin", "end", "end", "end"]);
    await kernel.callAll("greet.all", 20, { sequential: true });
    expect(steps()).toEqual(["begin", "end", "begin", "end", "begin", "end"]);
  });

  test("call goes to the lowest order that is not stopped, unless a binding or the caller picks another", async () => {
    expect(await kernel.call("greet.bound")).toBe("french");
    expect(await kernel.call("greet.all", 0, { provider: "defaults" })).toBe("default");
    await control("stop", "english");
    expect(await kernel.call("greet.all")).toBe("french");
    expect((await kernel.callAll("greet.all")).map((result) => result.plugin)).toEqual(["french", "mute", "defaults"]);
  });

  test("a plugin from a further source reaches the host's in-process service", async () => {
    expect(await kernel.call("extra.ask")).toBe(process.pid);
  });
});

describe("interceptors", () => {
  test("wrap a call, the lowest order outermost", async () => {
    expect(await kernel.call("vault.open", [])).toEqual([
      "guard in",
      "audit in",
      "vault for host",
      "audit out",
      "guard out",
    ]);
  });

  test("can refuse, cannot be skipped by naming the provider, and cannot slip past the schema", async () => {
    const before = records(dir, "vault").length;
    await expect(kernel.call("vault.open", ["thief"], { provider: "vault" })).rejects.toMatchObject({
      code: "REFUSED",
      message: "host may not use vault.open",
    });
    await expect(kernel.call("vault.open", ["spoil"])).rejects.toMatchObject({ code: "INVALID_INPUT" });
    expect(records(dir, "vault")).toHaveLength(before);
  });

  test("do not wrap their own calls", async () => {
    expect(await kernel.call("vault.open", ["look"])).toEqual(["audit in", "vault for guard", "audit out"]);
  });

  test("an optional one that dies after next() does not run the handler twice", async () => {
    const before = records(dir, "vault").length;
    expect(await kernel.call("vault.open", ["crash"])).toEqual(["crash", "guard in", "vault for host", "guard out"]);
    expect(records(dir, "vault")).toHaveLength(before + 1);
  });

  test("an optional one that is down is skipped, any other fails the call, and a disabled one is out of the way", async () => {
    await control("stop", "audit");
    expect(await kernel.call("vault.open", [])).toEqual(["guard in", "vault for host", "guard out"]);
    await control("stop", "guard");
    await expect(kernel.call("vault.open", [])).rejects.toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringContaining("guard is stopped"),
    });
    await control("disable", "guard");
    expect(await kernel.call("vault.open", [])).toEqual(["vault for host"]);
  });
});

test("an embedded kernel can stop and start again", async () => {
  await kernel.stop();
  await expect(kernel.call("extra.ask")).rejects.toMatchObject({ code: "UNAVAILABLE" });
  await kernel.start();
  expect(await kernel.call("extra.ask")).toBe(process.pid);
});
