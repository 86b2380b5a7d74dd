import { readFileSync } from "node:fs";
import fc from "fast-check";
import { connect, headers } from "nats";
import { beforeAll, describe, expect, test } from "vitest";
import { CallFrame, encodeEvents, ReplyFrame } from "../../../../proto/frames.js";
import { consumerName, subscriptionId } from "../../../../proto/subjects.js";
import { bareClient, LEAK, leakedCredentials } from "../../../support/bare-client.js";
import { plugin, startProject, until } from "../../../support/project.js";

let kernel, url, credentials, rogue, me, bank, node;
const OWN = `busbar_retry_rogue.${consumerName("rogue", "rogue.>", "retry")}`;
const OWN_RETRIES = `busbar.retry.rogue.due.${subscriptionId("rogue.>")}`;
const THEIRS = `busbar_events.${consumerName("sleeper", "bank.>", "all")}`;
const frame = (input = "{}") => CallFrame.encode({ calls: [{ id: 1, input, timeout: 5000 }] }).finish();

beforeAll(async () => {
  kernel = await startProject({
    "kernel.yaml": { grants: { rogue: ["kernel.status", "kernel.logs"] } },
    "config/bank.yaml": { key: "hunter2-hunter2" },
    ...plugin(
      "bank",
      {
        capabilities: { "bank.rate": {}, "bank.pay": {}, "bank.leak": {}, "bank.vault": {} },
        publishes: ["bank.paid"],
        subscribes: ["audit.>"],
        config: { type: "object", properties: { key: { type: "string", secret: true } } },
      },
      `{ start: async (plugin) => { await plugin.store.put("vault", 100); await plugin.store.watch((change) => record({ change })); },
         capabilities: { "bank.rate": () => 7, "bank.pay": (_, ctx) => record({ paid: ctx.caller }), "bank.leak": ${LEAK}, "bank.vault": (_, ctx) => ctx.store.get("vault") },
         events: { "audit.>": (event) => record({ event }) } }`,
    ),
    ...plugin("sleeper", { subscribes: ["bank.>"] }, `{ events: { "bank.>": (event) => record({ event }) } }`),
    ...plugin(
      "rogue",
      {
        capabilities: { "rogue.leak": {}, "rogue.try": {} },
        calls: ["bank.rate", "kernel.status", "kernel.plugin.stop"],
        publishes: ["audit.note", "*.plugin.*"],
        subscribes: ["rogue.>"],
      },
      `{ capabilities: { "rogue.leak": ${LEAK}, "rogue.try": ({ method, key }, ctx) => ctx[method](key, {}) }, events: { "rogue.>": () => {} } }`,
    ),
    ...plugin("brief", { capabilities: { "brief.leak": {} } }, `{ capabilities: { "brief.leak": ${LEAK} } }`),
  });
  url = (await kernel.status()).broker.url;
  credentials = await leakedCredentials(kernel, "rogue");
  me = credentials.address;
  bank = (await leakedCredentials(kernel, "bank")).address;
  node = `kernel.${credentials.user.split(".")[1]}`;
  rogue = await bareClient(url, { ...credentials, inboxPrefix: `busbar.to.${me}.inbox` });
  await kernel.bus.call("kernel.plugin.stop", { id: "sleeper" });
  await kernel.bus.publish("bank.paid", { n: 1 });
});

describe("a bare client with a plugin's credentials", () => {
  test("can do what the manifest declares", async () => {
    const replies = [];
    rogue.nats.subscribe(`busbar.to.${me}.reply.${bank}`, {
      callback: (_, { data }) => replies.push(...ReplyFrame.decode(data).replies),
    });
    await until(
      async () =>
        (await rogue.mayPublish(`busbar.to.${bank}.call.${me}.default.bank.rate`, frame())) && replies.length > 0,
    );
    expect(replies[0].output).toBe("7");
    expect(await rogue.mayPublish(`busbar.to.${node}.control.${me}.default.kernel.status`, frame())).toBe(true);
    await rogue.nats.request("busbar.event.default.rogue._.audit.note", '{"plain":true}');
    const { event } = await until(() => kernel.records("bank").find((each) => each.event));
    expect(event).toMatchObject({ source: "rogue", payload: { plain: true } });
  });

  test.each([
    ["call what it did not declare", () => `busbar.to.${bank}.call.${me}.default.bank.pay`],
    ["call as another plugin", () => `busbar.to.${bank}.call.${bank}.default.bank.rate`],
    ["call as the host", () => `busbar.to.${bank}.call.host.abc.default.bank.rate`],
    ["give orders as the kernel", () => `busbar.to.${bank}.control.${node}.default.$stop`],
    ["give orders as itself", () => `busbar.to.${bank}.control.${me}.default.$stop`],
    ["pass for the gateway", () => `busbar.to.${bank}.control.${me}.default.$http`],
    ["reply as another plugin", () => `busbar.to.host.abc.reply.${bank}`],
    ["send another's heartbeat", () => `busbar.to.${node}.beat.${bank}`],
    ["ask for another's settings", () => `busbar.to.${node}.control.${bank}.default.$hello`],
    [
      "use a control that is declared but not granted",
      () => `busbar.to.${node}.control.${me}.default.kernel.plugin.stop`,
    ],
    ["use a control that is granted but not declared", () => `busbar.to.${node}.control.${me}.default.kernel.logs`],
    ["publish what it did not declare", () => "busbar.event.default.rogue._.bank.paid"],
    ["publish as another plugin", () => "busbar.event.default.bank._.audit.note"],
    ["reach the kernel's events with a wildcard", () => "busbar.event.default.rogue._.kernel.plugin.failed"],
    ["go round the mapping", () => "$JS.ACK._.busbar.event.default.bank._.audit.note"],
    ["pull another's events", () => `$JS.API.CONSUMER.MSG.NEXT.${THEIRS}`],
    ["acknowledge another's events", () => `$JS.ACK.${THEIRS}.1.1.1.1.0`],
    ["make a consumer", () => "$JS.API.CONSUMER.CREATE.busbar_events.spy"],
    ["read the event stream", () => "$JS.API.DIRECT.GET.busbar_events"],
    ["read another's store", () => "$JS.API.STREAM.MSG.GET.KV_busbar_store_bank"],
    ["write another's store", () => "$KV.busbar_store_bank.x"],
    ["read the kernel's secrets", () => "$JS.API.STREAM.MSG.GET.KV_busbar_store_kernel"],
    ["forge another's dead letter", () => "busbar.dead.bank.default.failed.audit.note"],
    ["forge another's retry", () => "busbar.retry.bank.due.x._._"],
    ["purge a stream", () => "$JS.API.STREAM.PURGE.busbar_events"],
    ["delete a stream", () => "$JS.API.STREAM.DELETE.busbar_dead"],
    ["pose as a node", () => "busbar.nodes.abc"],
    ["disconnect others", () => "$SYS.REQ.SERVER.X.KICK"],
  ])("cannot %s", async (_name, subject) => {
    expect(await rogue.mayPublish(subject(), frame())).toBe(false);
  });

  test.each([
    ">",
    "busbar.to.bank.>",
    "busbar.to.*.*.reply.>",
    "$JS.ACK._.busbar.event.>",
    "busbar.event.>",
    "busbar.store.bank.>",
    "$SYS.REQ.USER.AUTH",
    "_INBOX.>",
  ])("cannot listen to %s", async (subject) => {
    expect(await rogue.maySubscribe(subject)).toBe(false);
  });

  test("cannot have the broker act for it through a reply subject or a trace header", async () => {
    const { nats } = rogue;
    const vault = `$KV.busbar_store_bank.data.default.${Buffer.from('"vault"').toString("base64url")}`;
    const stored = [
      "$JS.API.STREAM.PURGE.busbar_events",
      "$JS.API.STREAM.DELETE.busbar_events",
      "$JS.API.STREAM.DELETE.KV_busbar_store_bank",
      "busbar.event.default.bank._.audit.forged",
      "busbar.dead.bank.default.failed.audit.forged",
      vault,
    ];
    const live = [
      `busbar.to.${bank}.call.host.abc.default.bank.pay`,
      vault.replace("$KV.busbar_store_", "busbar.store."),
    ];
    const ack = `$JS.ACK.${OWN}.1.1.1.1.0`;
    const before = kernel.records("bank").length;
    // The plugin's own process must not take the messages that this client wants to pull.
    const [pid] = (await kernel.plugin("rogue")).pids;
    process.kill(pid, "SIGSTOP");
    try {
      for (const reply of [...stored, ...stored.map((subject) => `$JS.ACK._.${subject}`), ...live]) {
        nats.publish(`$JS.API.CONSUMER.MSG.NEXT.${OWN}`, '{"batch":50,"expires":1000000000}', { reply });
        // Read as the subject of a call, this one says that the host calls bank.pay.
        for (let copy = 0; copy < 4; copy++)
          nats.publish(`${OWN_RETRIES}.host.abc.default.bank.pay`, frame(), { reply });
        nats.publish(ack, "", { reply });
        nats.publish("$JS.API.STREAM.INFO.KV_busbar_store_rogue", "", { reply });
        const trace = headers();
        trace.set("Nats-Trace-Dest", reply);
        nats.publish(`busbar.to.${node}.beat.${me}`, "", { headers: trace });
        await nats.request(ack, "+WPI");
      }
    } finally {
      process.kill(pid, "SIGCONT");
    }
    await kernel.bus.publish("audit.last");
    await until(() => kernel.records("bank").length > before);
    expect(await kernel.bus.call("bank.vault")).toBe(100);
    expect(kernel.records("bank").slice(before)).toMatchObject([{ event: { key: "audit.last" } }]);
    expect((await kernel.plugin("sleeper")).backlog).toBe(1);
    const { letters } = await kernel.bus.call("kernel.dlq.list", { plugin: "bank" });
    expect(letters).toEqual([]);
  });

  test("brings nobody down with garbage", async () => {
    const subjects = [
      `busbar.to.${bank}.call.${me}.default.bank.rate`,
      `busbar.to.${bank}.reply.${me}`,
      `busbar.to.${node}.reply.${me}`,
      `busbar.to.${node}.beat.${me}`,
      ...["kernel.status", "$route", "$note", "$recall", "$publications"].map(
        (key) => `busbar.to.${node}.control.${me}.default.${key}`,
      ),
      "busbar.event.default.rogue._.audit.note",
      "busbar.dead.rogue.default.failed.x",
    ];
    const body = fc.oneof(
      fc.uint8Array({ maxLength: 64 }),
      fc.json().map(frame),
      fc
        .json()
        .map((counters) =>
          Buffer.from(`{"counters":${counters},"health":${counters},"info":${counters},"memory":${counters}}`),
        ),
      fc.tuple(fc.string(), fc.json()).map(([id, text]) =>
        encodeEvents([
          {
            id,
            payload: text,
            actor: text,
            schemaVersion: id,
            occurredAt: 1e300,
            context: { principal: text, headers: text },
          },
        ]),
      ),
      fc.uint8Array({ maxLength: 30 }).map((bytes) => Buffer.concat([frame().subarray(0, 4), bytes])),
    );
    const before = await kernel.status();
    for (const subject of subjects) {
      for (const data of fc.sample(body, { seed: 7, numRuns: 40 })) rogue.nats.publish(subject, data);
      await rogue.nats.flush();
      await Promise.all(["status", "metrics", "catalog"].map((name) => kernel.bus.call(`kernel.${name}`)));
    }
    await kernel.drained("bank");
    for (const name of ["list", "groups"]) await kernel.bus.call(`kernel.dlq.${name}`, {});
    expect(await kernel.bus.call("bank.rate")).toBe(7);
    const pids = ({ pid, plugins }) => [pid, plugins.map((each) => each.pids)];
    expect(pids(await kernel.status())).toEqual(pids(before));
  });
});

test.each([
  ["call", "bank.pay", 'Add "calls: [bank.pay]" to plugins/rogue/plugin.yaml'],
  ["publish", "bank.paid", 'Add "publishes: [bank.paid]" to plugins/rogue/plugin.yaml'],
  ["call", "kernel.plugin.stop", 'Add "grants: { rogue: [kernel.plugin.stop] }" to kernel.yaml'],
])("through the SDK, a %s of %s names the line to add", async (method, key, line) => {
  await expect(kernel.bus.call("rogue.try", { method, key })).rejects.toMatchObject({
    code: "FORBIDDEN",
    message: expect.stringContaining(line),
  });
});

test("the broker admits nobody without credentials", async () => {
  for (const given of [{}, { token: "x" }, { user: "kernel", pass: "" }, { user: credentials.user, pass: "wrong" }])
    await expect(connect({ servers: url, ...given })).rejects.toThrow(/Authorization Violation/);
});

test("credentials are in no command line or environment, and end with their process", async () => {
  const leaked = await leakedCredentials(kernel, "brief");
  const [pid] = (await kernel.plugin("brief")).pids;
  for (const file of ["cmdline", "environ"])
    expect(readFileSync(`/proc/${pid}/${file}`, "utf8")).not.toContain(leaked.pass);
  const { nats } = await bareClient(url, { user: leaked.user, pass: leaked.pass });
  process.kill(pid, "SIGKILL");
  await nats.closed();
  await expect(connect({ servers: url, user: leaked.user, pass: leaked.pass })).rejects.toThrow(
    /Authorization Violation/,
  );
});

test("an outside client publishes plain JSON within its limits, until it is revoked", async () => {
  const issued = await kernel.json(
    "credentials",
    "create",
    "billing",
    "--publish",
    "audit.billing.*",
    "--workspace",
    "acme",
  );
  const client = await bareClient(issued.url, { user: issued.user, pass: issued.password });
  const subject = issued.subject.replace("<key>", "audit.billing.sent");
  expect((await client.nats.jetstream().publish(subject, '{"total":12}')).seq).toBeGreaterThan(0);
  const { event } = await until(() => kernel.records("bank").find((each) => each.event?.key === "audit.billing.sent"));
  expect(event).toMatchObject({ source: "client:billing", workspace: "acme", payload: { total: 12 } });

  for (const other of [
    subject.replace("billing.sent", "note"),
    subject.replace("acme", "default"),
    subject.replace("client:billing", "bank"),
  ])
    expect(await client.mayPublish(other, "{}")).toBe(false);
  expect(await client.maySubscribe("busbar.>")).toBe(false);
  expect(JSON.stringify(await kernel.json("credentials", "list"))).toMatch(
    /^\[{"name":"billing"(?!.*(digest|password))/,
  );
  expect((await kernel.cli("credentials", "create", "billing", "--publish", "a")).stderr).toContain(
    "has credentials already",
  );

  expect((await kernel.cli("credentials", "revoke", "billing")).exitCode).toBe(0);
  await client.nats.closed();
  await expect(connect({ servers: url, user: issued.user, pass: issued.password })).rejects.toThrow(/Authorization/);
});
