import { beforeAll, expect, test } from "vitest";
import { plugin, startProject, until } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;
const MIB = 2 ** 20;
const failure = (promise) =>
  promise.then(
    (result) => Promise.reject(new Error(`It succeeded: ${result}`)),
    (error) => error,
  );

beforeAll(async () => {
  const input = {
    type: "object",
    required: ["name"],
    properties: { name: { type: "string", format: "email" }, lines: { type: "array", items: { type: "number" } } },
  };
  kernel = await startProject({
    ...plugin(
      "inner",
      {
        capabilities: {
          "inner.echo": {},
          "inner.context": {},
          "inner.checked": { input },
          "inner.wrong": { output: { type: "number" } },
          "inner.throw": {},
          "inner.wait": {},
          "inner.big": {},
        },
      },
      `{ capabilities: {
        "inner.echo": (input) => input,
        "inner.context": (_, { workspace, principal, caller, requestId, traceId, locale, deadline, headers }) => ({ workspace, principal, caller, requestId, traceId, locale, deadline, headers }),
        "inner.checked": () => "fine",
        "inner.wrong": () => "text",
        "inner.throw": (coded) => { throw coded ? new sdk.CapabilityError("NO_DEAL", "No such deal", { fieldErrors: [{ field: "id", message: "is unknown" }] }) : new Error("boom"); },
        "inner.wait": (name, { signal }) => { record({ name }); return new Promise((go) => signal.addEventListener("abort", () => go(record({ name, aborted: signal.reason.code })))); },
        "inner.big": (length) => "x".repeat(length),
      } }`,
    ),
    ...plugin(
      "outer",
      { capabilities: { "outer.relay": {}, "outer.publish": {} }, calls: ["inner.*", "kernel.status"] },
      `{ capabilities: {
      "outer.relay": ({ key, input, options }, { call }) => call(key, input, options),
      "outer.publish": (key, ctx) => ctx.publish(key, {}) } }`,
    ),
    ...plugin(
      "mortal",
      { capabilities: { "mortal.plain": {}, "mortal.safe": { idempotent: true } } },
      `{ capabilities: Object.fromEntries(["mortal.plain", "mortal.safe"].map((key) => [key, (name) => {
      record({ name });
      if (!fs.existsSync(name)) { fs.writeFileSync(name, ""); process.exit(1); }
      return "survived"; }])) }`,
    ),
  });
});

test("any JSON value goes there and back, many at once", async () => {
  const values = [
    null,
    0,
    false,
    "",
    "é😀\ud800\n",
    [1, { a: [] }],
    undefined,
    ...Array.from({ length: 500 }, (_, index) => index),
  ];
  expect(await Promise.all(values.map((value) => kernel.bus.call("inner.echo", value)))).toEqual(values);
});

test("a nested call carries the context on, and cannot outlast its caller", async () => {
  const traceId = "0af7651916cd43dd8448eb211c80319c";
  const context = {
    workspace: "acme.eu",
    principal: { id: "u-1", roles: ["sales"] },
    requestId: "r-1",
    locale: "de-CH",
    headers: { tenant: "7" },
  };
  const options = { ...context, timeout: 20_000, traceparent: `00-${traceId}-b7ad6b7169203331-01` };
  const seen = await kernel.bus.call("outer.relay", { key: "inner.context", options: { timeout: 900_000 } }, options);
  expect(seen).toMatchObject({ ...context, caller: "outer", traceId });
  expect(seen.deadline).toBeLessThan(Date.now() + 21_000);
  expect(await kernel.bus.call("inner.context")).toMatchObject({
    workspace: "default",
    caller: "host",
    traceId: expect.stringMatching(/^[\da-f]{32}$/),
  });
});

test("errors keep their code, message and fields", async () => {
  expect(await failure(kernel.bus.call("outer.relay", { key: "inner.throw", input: true }))).toMatchObject({
    code: "NO_DEAL",
    message: "No such deal",
    fieldErrors: [{ field: "id", message: "is unknown" }],
  });
  expect(await failure(kernel.bus.call("inner.throw", false))).toMatchObject({ code: "INTERNAL", message: "boom" });
  await until(() => /inner\/index\.ts:\d+.*inner\.throw failed: boom/.test(kernel.output()));
});

test("schemas are checked both ways", async () => {
  const { code, fieldErrors } = await failure(kernel.bus.call("inner.checked", { name: "nobody", lines: [1, "two"] }));
  expect([code, fieldErrors.map(({ field }) => field)]).toEqual(["INVALID_INPUT", ["name", "lines.1"]]);
  expect(await kernel.bus.call("inner.checked", { name: "a@example.com" })).toBe("fine");
  expect((await failure(kernel.bus.call("inner.wrong"))).code).toBe("INVALID_OUTPUT");
});

test("an unknown key suggests a near one, and text cannot become a subject", async () => {
  expect(await failure(kernel.bus.call("inner.ecko"))).toMatchObject({
    code: "UNKNOWN_CAPABILITY",
    message: expect.stringContaining("inner.echo?"),
  });
  for (const [key, workspace] of [
    ["inner.*"],
    ["inner.echo 1\r\nPUB"],
    ["$stop"],
    ["inner.echo", "a b"],
    ["inner.echo", ">"],
  ]) {
    expect((await failure(kernel.bus.call(key, 1, { workspace }))).code).toBe("INVALID_INPUT");
  }
});

test("a cancellation and a deadline each reach the innermost handler", async () => {
  const controller = new AbortController();
  const cancelled = failure(
    kernel.bus.call("outer.relay", { key: "inner.wait", input: "cancel" }, { signal: controller.signal }),
  );
  await kernel.recorded("inner", 1);
  expect(await kernel.bus.call("inner.echo", "not held up")).toBe("not held up");
  controller.abort();
  expect((await cancelled).code).toBe("CANCELLED");
  expect((await kernel.recorded("inner", 2))[1]).toMatchObject({ name: "cancel", aborted: "CANCELLED" });

  expect((await failure(kernel.bus.call("inner.wait", "late", { timeout: 1500 }))).code).toBe("DEADLINE_EXCEEDED");
  expect((await kernel.recorded("inner", 4))[3]).toMatchObject({ name: "late", aborted: "DEADLINE_EXCEEDED" });
});

test("a request, reply or event of exactly 1 MiB passes, and one byte more is refused", async () => {
  const text = "x".repeat(MIB - 2);
  expect(await kernel.bus.call("inner.echo", text)).toHaveLength(MIB - 2);
  expect((await kernel.bus.publish("big.thing", text)).duplicate).toBe(false);
  const tooLarge = [
    kernel.bus.call("inner.echo", `${text}x`),
    kernel.bus.call("inner.big", MIB - 1),
    kernel.bus.publish("big.thing", `${text.slice(1)}é`),
  ];
  expect((await Promise.all(tooLarge.map(failure))).map(({ code }) => code)).toEqual(
    Array(3).fill("PAYLOAD_TOO_LARGE"),
  );
});

test.each([
  ["outer.relay", { key: "mortal.plain" }, 'Add "calls: [mortal.plain]" to plugins/outer/plugin.yaml'],
  ["outer.relay", { key: "kernel.status" }, 'Add "grants: { outer: [kernel.status] }" to kernel.yaml'],
  ["outer.relay", { key: "inner.echo", options: { workspace: "other" } }, "cannot reach other"],
  ["outer.publish", "some.event", 'Add "publishes: [some.event]" to plugins/outer/plugin.yaml'],
  ["outer.publish", "kernel.plugin.failed", "Only the kernel"],
])("what the manifest does not allow is forbidden: %s %j", async (key, input, remedy) => {
  expect(await failure(kernel.bus.call(key, input))).toMatchObject({
    code: "FORBIDDEN",
    message: expect.stringContaining(remedy),
  });
});

test("a call in flight when its provider dies fails, and the next waits for the restart", async () => {
  expect((await failure(kernel.bus.call("mortal.plain", "first"))).code).toBe("UNAVAILABLE");
  expect(kernel.records("mortal")).toHaveLength(1);
  expect(await kernel.bus.call("mortal.plain", "first")).toBe("survived");
});

test("an idempotent one is retried", async () => {
  expect(await kernel.bus.call("mortal.safe", "second")).toBe("survived");
  expect(kernel.records("mortal").filter(({ name }) => name === "second")).toHaveLength(2);
});

test("a restart under 64 calls in flight fails none", async () => {
  let isOver = false;
  const callers = Array.from({ length: 64 }, async () => {
    while (!isOver) await kernel.bus.call("outer.relay", { key: "inner.echo", input: 1 });
  });
  const before = await kernel.plugin("inner");
  await Promise.all(["inner", "outer"].map((id) => kernel.bus.call("kernel.plugin.restart", { id })));
  isOver = true;
  await Promise.all(callers);
  expect((await kernel.plugin("inner")).pids).not.toEqual(before.pids);
});

test("calls go on while the kernel is frozen", async () => {
  await kernel.bus.call("outer.relay", { key: "inner.echo", input: 1 });
  kernel.child.kill("SIGSTOP");
  try {
    expect(await kernel.bus.call("outer.relay", { key: "inner.echo", input: 2 })).toBe(2);
  } finally {
    kernel.child.kill("SIGCONT");
  }
});
