import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { cli, plugin, startProject, until, writeFiles } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;
const numbers = (count) => Array.from({ length: count }, (_, index) => index);
const call = (name, input) => kernel.bus.call(`kernel.dlq.${name}`, input);
const mend = (id) => writeFiles(kernel.dir, { [`plugins/worker/${id}.mended`]: "" });
const handled = (id) => kernel.records("worker").filter(({ key }) => key.startsWith(`job.${id}.`));

async function everyPage(query) {
  const pages = [await call("list", query)];
  while (pages.at(-1).next) pages.push(await call("list", { ...query, after: pages.at(-1).next }));
  return pages;
}
const listed = async (query) => (await everyPage(query)).flatMap(({ letters }) => letters);

/** Publishes events that fail until `mend(id)`, and waits for their dead letters. */
async function bury(id, payloads, options = {}, kind = "plain") {
  const key = `job.${id}.${kind}`;
  await Promise.all(payloads.map((payload) => kernel.bus.publish(key, payload, options)));
  return until(async () => {
    const letters = await listed({ key, workspace: options.workspace });
    return letters.length >= payloads.length && letters;
  });
}

beforeAll(async () => {
  kernel = await startProject({
    ...plugin(
      "worker",
      {
        subscribes: { "job.>": { attempts: 2, backoff: ["1ms"] } },
        publishes: { "job.corrected.*": { schema: { type: "object", required: ["amount"] } } },
        config: { type: "object", properties: { token: { type: "string", secret: true, default: "hunter-two" } } },
      },
      `{ events: { "job.>": ({ id, key, payload }, ctx) => {
        const [, test, kind] = key.split(".");
        if (kind === "reject") throw new sdk.RejectEventError("Refused with " + ctx.config.token + "\\u001b[2J");
        if (kind === "later" && fs.existsSync(test + ".mended")) throw new sdk.RetryEventError("later", { delay: "1h" });
        if (payload?.amount < 0 || !fs.existsSync(test + ".mended")) throw new Error("Cannot book order " + id);
        record({ id, key, payload }); } } }`,
    ),
    ...plugin(
      "watcher",
      {
        subscribes: { "kernel.deadletter.created": { attempts: 1 }, "echo.*": { attempts: 1 } },
        publishes: ["echo.*"],
      },
      `{ events: { "echo.*": () => { throw new Error("echo"); },
        "kernel.deadletter.created": async ({ workspace, payload }, ctx) => {
          if (workspace !== "noticed") return;
          record({ payload }); await ctx.publish("echo.one"); throw new Error("notice"); } } }`,
    ),
  });
});

test("each filter selects, and bad ones are refused by name", async () => {
  const [plain] = await bury("filters", [1]);
  const [rejected] = await bury("filters", [2], { workspace: "acme.eu" }, "reject");
  const ids = async (query) => (await listed({ key: "job.filters.*", ...query })).map(({ id }) => id);
  expect(await ids({ plugin: "worker" })).toEqual([plain.id, rejected.id]);
  expect(await ids({ plugin: "watcher" })).toEqual([]);
  for (const query of [
    { workspace: "acme.eu" },
    { reason: "rejected" },
    { error: "REFUSED with" },
    { group: rejected.group },
    { since: rejected.failedAt },
    { ids: [rejected.id, "999999"] },
  ])
    expect(await ids(query), JSON.stringify(query)).toEqual([rejected.id]);
  expect(await ids({ until: plain.failedAt, since: "1h" })).toEqual([plain.id]);
  for (const [field, value] of Object.entries({ since: "2026-02-30", key: "a b", plugin: "*", group: "x", ids: ["x"] }))
    await expect(call("list", { [field]: value })).rejects.toMatchObject({ fieldErrors: [{ field }] });
  await expect(call("discard", {})).rejects.toMatchObject({ code: "INVALID_INPUT" });

  const { stdout } = await kernel.cli("dlq", "show", rejected.id);
  expect(stdout).toMatch(/Refused with \S+\\u001b\[2J/);
  expect(stdout).not.toContain("hunter-two");
});

test("pages run both ways over gaps, and a discard takes only what it names", async () => {
  const letters = await bury("paging", numbers(300));
  const gone = letters.filter((_, index) => (index > 10 && index < 150) || index % 7 === 3).map(({ id }) => id);
  expect(await call("discard", { ids: [...gone, "999999"] })).toMatchObject({
    discarded: gone.length,
    missing: ["999999"],
  });
  const left = letters.map(({ id }) => id).filter((id) => !gone.includes(id));
  const ids = async (query) => (await listed({ key: "job.paging.*", ...query })).map(({ id }) => id);
  expect(await ids({ limit: 50 })).toEqual(left);
  expect(await ids({ limit: 50, newestFirst: true })).toEqual(left.toReversed());

  const asked = await cli(kernel.dir, ["dlq", "discard", "--key", "job.paging.*"], { stdin: "ignore" });
  expect(asked).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(`${left.length} dead letters`) });
  await call("discard", { key: "job.paging.*", upTo: left[99] });
  expect(await ids({})).toEqual(left.slice(100));
});

test("errors that differ only in an id share a group, which can be replayed", async () => {
  await bury("groups", numbers(3));
  await bury("groups", [0], {}, "reject");
  const groups = await kernel.json("dlq", "groups", "--key", "job.groups.*");
  expect(groups).toMatchObject([
    { count: 3, plugins: ["worker"], frame: expect.stringContaining("worker/index.ts") },
    { count: 1, reasons: ["rejected"] },
  ]);
  mend("groups");
  const selector = { key: "job.groups.*", group: groups[0].id };
  expect(await call("replay", { ...selector, dryRun: true })).toMatchObject({ replayed: 3, batch: null });
  const startedAt = Date.now();
  expect(await call("replay", { ...selector, rate: 10 })).toMatchObject({ replayed: 3, next: null });
  expect(Date.now() - startedAt).toBeGreaterThanOrEqual(195);
  await expect.poll(() => handled("groups")).toHaveLength(3);
});

test("a replay ends although its letters fail again, reports that, and can be repeated at once", async () => {
  await bury("again", [...numbers(200).map(() => ({ amount: -1 })), { amount: 1 }]);
  mend("again");
  const replay = () => kernel.cli("dlq", "replay", "--key", "job.again.*", "--wait");
  expect(await replay()).toMatchObject({
    exitCode: 1,
    stdout: "Replayed 201 dead letters.\n1 succeeded, 200 failed again.",
  });
  expect((await replay()).stdout).toBe("Replayed 200 dead letters.\n0 succeeded, 200 failed again.");
  const [{ id }] = await listed({ key: "job.again.*" });
  const attempt = { at: expect.stringMatching(/Z$/), error: { message: expect.stringContaining("Cannot book") } };
  const earlier = { reason: "failed", history: [attempt, attempt], corrected: false };
  expect(await call("show", { id })).toMatchObject({
    attempts: 2,
    history: [attempt, attempt],
    replays: [earlier, earlier],
  });
});

test("an event that waits for its retry is pending", async () => {
  await bury("pending", numbers(2), {}, "later");
  mend("pending");
  const { batch } = await call("replay", { key: "job.pending.*" });
  await until(() => kernel.output().split("next in 1h").length === 3);
  expect(await call("outcome", { batch })).toMatchObject({
    replayed: 2,
    succeeded: 0,
    pending: 2,
    waitingFor: ["worker"],
  });
});

test("a replay that is killed halfway loses nothing, and two at once deliver each event once", async () => {
  await bury("killed", numbers(150));
  mend("killed");
  const command = kernel.cli("dlq", "replay", "--key", "job.killed.*", "--rate", "10");
  await until(() => handled("killed").length > 0);
  command.kill("SIGKILL");
  await command;
  expect((await listed({ key: "job.killed.*" })).length).toBeGreaterThan(0);
  const batches = await Promise.all([1, 2].map(() => call("replay", { key: "job.killed.*" })));
  for (const { batch } of batches) await until(async () => (await call("outcome", { batch })).pending === 0);
  await expect
    .poll(() =>
      handled("killed")
        .map(({ payload }) => payload)
        .sort((left, right) => left - right),
    )
    .toEqual(numbers(150));
  expect(await listed({ key: "job.killed.*" })).toEqual([]);
});

test("a corrected payload must fit the schema, and the original outlives later corrections", async () => {
  const [letter] = await bury("corrected", [{ amount: -1 }]);
  mend("corrected");
  await expect(call("replay", { ids: [letter.id], payload: {} })).rejects.toMatchObject({
    fieldErrors: [{ field: "amount" }],
  });
  await expect(call("replay", { all: true, payload: { amount: 1 } })).rejects.toThrow("exactly one id");
  let { id } = letter;
  for (const amount of [-2, -3]) {
    await call("replay", { ids: [id], payload: { amount } });
    id = await until(async () => (await listed({ key: "job.corrected.*" }))[0]?.id);
  }
  expect(await call("show", { id })).toMatchObject({
    event: { payload: { amount: -3 } },
    original: { payload: { amount: -1 } },
    replays: [{ corrected: true, letter: letter.id }, { corrected: true }],
  });
  expect(await kernel.json("dlq", "replay", id, "--payload", '{"amount":5}', "--wait")).toMatchObject({ succeeded: 1 });
  expect(handled("corrected")).toMatchObject([{ id: letter.event.id, payload: { amount: 5 } }]);
});

test("a letter stays, with the reason, while its plugin is disabled in its workspace", async () => {
  await bury("blocked", [1], { workspace: "closed" });
  await kernel.bus.call("kernel.workspace.disable", { workspace: "closed", id: "worker" });
  expect(await kernel.cli("dlq", "replay", "--workspace", "closed")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("1 dead letter stays: worker is disabled in the workspace closed"),
  });
  expect(await listed({ workspace: "closed" })).toHaveLength(1);
});

test("pages of large letters fit in 1 MiB, and show and export give them whole", async () => {
  const payloads = ["x".repeat(2 ** 20 - 2), "é".repeat(300_000), "y".repeat(600_000)];
  const [huge] = (await bury("large", payloads)).filter(({ payloadForm }) => payloadForm === "omitted");
  for (const newestFirst of [false, true]) {
    const pages = await everyPage({ key: "job.large.*", newestFirst });
    expect(pages.flatMap(({ letters }) => letters)).toHaveLength(3);
    for (const page of pages) expect(Buffer.byteLength(JSON.stringify(page))).toBeLessThanOrEqual(2 ** 20);
  }
  expect((await call("show", { id: huge.id })).event.payload).toHaveLength(2 ** 20 - 2);
  const words = ["dlq", "export", "--key", "job.large.*", "--output", "large.jsonl"];
  expect((await kernel.cli(...words)).exitCode).toBe(0);
  expect((await kernel.cli(...words)).stderr).toContain("large.jsonl already exists");
  const lines = readFileSync(join(kernel.dir, "large.jsonl"), "utf8").trimEnd().split("\n");
  expect(lines.map((line) => payloads.indexOf(JSON.parse(line).event.payload)).sort()).toEqual([0, 1, 2]);
});

test("a new letter raises one notice without its payload, and failures that follow from a notice raise none", async () => {
  const [letter] = await bury("noticed", ["confidential"], { workspace: "noticed" });
  await until(async () => (await listed({ plugin: "watcher" })).length === 2);
  // Notices are raised in order, so any for the watcher's own letters would come before this one.
  await bury("marker", [1], { workspace: "noticed" });
  const notices = (await kernel.recorded("watcher", 2)).map(({ payload }) => payload);
  expect(notices).toMatchObject([
    { id: letter.id, plugin: "worker", reason: "failed", group: letter.group, event: { id: letter.event.id } },
    { event: { key: "job.marker.plain" } },
  ]);
  expect(JSON.stringify(notices)).not.toContain("confidential");
});
