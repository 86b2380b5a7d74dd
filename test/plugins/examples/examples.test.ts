import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, test } from "vitest";
import { ROOT, startProject } from "../../support/project.js";

const hasPython = (await execa("python3", ["--version"], { reject: false })).exitCode === 0;

let kernel: Awaited<ReturnType<typeof startProject>>;
beforeAll(async () => {
  const folders = ["plugins/examples", ...(hasPython ? ["examples/credit"] : [])];
  kernel = await startProject({}, { http: 0, args: folders.flatMap((folder) => ["--plugins", join(ROOT, folder)]) });
});

const close = (deal, options) => kernel.bus.call("crm.deal.close", deal, options);
const messages = (workspace) => async () =>
  (await kernel.bus.call("chat.message.list", {}, { workspace })).map(({ text }) => text);

test("all of them start, healthy and with no complaint", async () => {
  const { plugins, warnings } = await kernel.status();
  expect(plugins.filter(({ state, health }) => state !== "started" || health?.ok === false)).toEqual([]);
  expect(plugins.map(({ id }) => id)).toEqual(expect.arrayContaining(["approvals", "limits", "resources", "targets"]));
  const complaints = (await kernel.bus.call("kernel.logs", { level: "warn" })).filter(({ plugin }) => plugin);
  expect([warnings, complaints]).toEqual([[], []]);
});

test("a closed deal reaches chat, and its invoice is booked once the ledger is on and the dead letter replayed", async () => {
  expect(await close({ dealId: "d-1", amount: 5 })).toEqual({ closed: true });
  await expect(close({})).rejects.toMatchObject({ code: "INVALID_INPUT" });
  const [{ id }] = await kernel.deadLetters("invoicing", 1);
  await kernel.bus.call("kernel.config.set", { id: "invoicing", values: { ledger: "on" } });
  await kernel.bus.call("kernel.dlq.replay", { ids: [id] });
  await expect
    .poll(messages("default"))
    .toEqual(expect.arrayContaining(["Deal d-1 is closed", "Deal d-1 is invoiced"]));
});

test("approvals refuses a deal above one workspace's limit, in the caller's language", async () => {
  await kernel.bus.call("kernel.config.set", { id: "limits", workspace: "acme", values: { maxAmount: 10 } });
  await expect(close({ dealId: "d-2", amount: 11 }, { workspace: "acme", locale: "de" })).rejects.toMatchObject({
    code: "DEAL_REFUSED",
    message: "1 Einwand: 11 is above the limit of 10",
  });
  expect(await close({ dealId: "d-2", amount: 11 }, { workspace: "globex" })).toEqual({ closed: true });
});

test("targets announces a goal that deals reach, and one that they had reached before", async () => {
  const options = { workspace: "sales" };
  const aim = (name, amount) =>
    kernel.bus.call("resources.create", { kind: "targets.goal", name, spec: { amount } }, options);
  const goals = async () => (await messages("sales")()).filter((text) => text.includes("goal"));
  await Promise.all([aim("q1", 100), aim("year", 1000)]);
  await Promise.all(["a", "b"].map((dealId) => close({ dealId, amount: 60 }, options)));
  await expect.poll(goals).toEqual(["The goal q1 is reached"]);
  await aim("week", 10);
  await expect.poll(goals).toEqual(["The goal q1 is reached", "The goal week is reached"]);
});

test.runIf(hasPython)("the Python plugin answers calls, handles events and calls back", async () => {
  const options = { workspace: "python" };
  await expect(close({ dealId: "big", amount: 60_000 }, options)).rejects.toThrow("big is beyond the credit line");
  await close({ dealId: "smäll", amount: 1 }, options);
  await expect.poll(messages("python")).toContain("Deal smäll has its credit");
});

test("the embedding example's in-process plugin joins the checks", async () => {
  const { stdout } = await execa(process.execPath, [join(ROOT, "examples/embedding/host.mjs")]);
  expect(stdout).toBe("d-1: closed\nd-2: 1 check objects: d-2 is frozen");
});
