import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type PluginUnderTest, testPlugin } from "busbar/testing";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { isAlive, plugin, ROOT, temporaryFolder } from "../../support/project.js";

const folderOf = (manifest, definition) => join(temporaryFolder(plugin("shop", manifest, definition)), "plugins/shop");

let shop: PluginUnderTest;
beforeAll(async () => {
  const folder = folderOf(
    {
      dependencies: { stock: "^2.0.0" },
      needs: ["tax.rate", "mail.send"],
      calls: ["stock.*"],
      capabilities: ["shop.buy", "shop.mail", "shop.pid"],
      publishes: ["shop.*"],
      subscribes: ["refund.*"],
      config: { type: "object", required: ["price"], properties: { price: { type: "number" } } },
    },
    `{
    start: async (plugin) => plugin.publish("shop.opened", { rate: await plugin.call("tax.rate") }),
    capabilities: {
      "shop.buy": async (item, ctx) => { await ctx.publish("shop.sold", item); return [ctx.config.price, await ctx.call("stock.take", item)]; },
      "shop.mail": (_, ctx) => ctx.call("mail.send"),
      "shop.pid": () => process.pid,
    },
    events: { "refund.*": ({ key }) => { throw new Error("no " + key); } } }`,
  );
  // Were it heeded, the kernel would refuse to start.
  vi.stubEnv("KERNEL_NATS", "not a URL");
  shop = await testPlugin(pathToFileURL(folder), {
    config: { price: 5 },
    standIns: { "tax.rate": () => 0.2, "stock.take": (item, { caller }) => `${item} for ${caller}` },
  });
  vi.unstubAllEnvs();
});
afterAll(() => shop.stop());

test("the plugin runs with its settings, and stand-ins answer its calls", async () => {
  expect(await shop.call("shop.buy", "hat", { workspace: "first" })).toEqual([5, "hat for shop"]);
  await expect(shop.call("shop.mail")).rejects.toThrow("mail.send has no stand-in. Add it to the standIns");
});

test("a wait takes each event once, from before the wait too", async () => {
  expect(await shop.waitForEvent("shop.opened")).toMatchObject({ source: "shop", payload: { rate: 0.2 } });
  const options = { workspace: "second" };
  await shop.publish("shop.sold", "by the test", options);
  await shop.call("shop.buy", "scarf", options);
  const waits = [shop.waitForEvent("shop.*", options), shop.waitForEvent("shop.sold", options)];
  await shop.call("shop.buy", "glove", options);
  expect((await Promise.all(waits)).map(({ payload }) => payload)).toEqual(["scarf", "glove"]);
  await expect(shop.waitForEvent("shop.sold", { ...options, timeout: 1 })).rejects.toThrow(
    /No event matching shop.sold came in second within 1ms. Others that came: shop.sold in first/,
  );
});

test("a failing event becomes a dead letter without the manifest's backoff", async () => {
  await Promise.all([shop.publish("refund.cash"), shop.publish("refund.card")]);
  const letter = await shop.waitForDeadLetter("refund.card", { timeout: 30_000 });
  expect(letter).toMatchObject({ reason: "failed", attempts: 5, error: { message: "no refund.card" } });
  expect((await shop.waitForDeadLetter()).event.key).toBe("refund.cash");
  await expect(shop.waitForDeadLetter(">", { timeout: 1 })).rejects.toMatchObject({ code: "DEADLINE_EXCEEDED" });
});

test("stop ends the plugin's process and the waits, and is safe to repeat", async () => {
  const pid = await shop.call("shop.pid");
  const waiting = shop.waitForEvent("never.sent").catch(({ code }) => code);
  await Promise.all([shop.stop(), shop.stop()]);
  expect([isAlive(pid), await waiting]).toEqual([false, "CANCELLED"]);
});

test("a plugin that does not start rejects with the reason", async () => {
  await expect(testPlugin(folderOf({}, `{ start() { throw new Error("no till"); } }`))).rejects.toThrow(
    "shop did not start. It failed in start: no till",
  );
  const strict = folderOf({ config: { properties: { price: { type: "number" } } } }, "{}");
  await expect(testPlugin(strict, { config: { price: "free" } })).rejects.toThrow("price must be number");
  await expect(testPlugin(temporaryFolder())).rejects.toThrow("has no manifest");
  await expect(testPlugin(strict, { standIns: { "tax.rate": 0.2 } })).rejects.toThrow("tax.rate is not a function");
});

test("a plugin's resources are served, and reconciled", async () => {
  const targets = await testPlugin(join(ROOT, "plugins/examples/targets"));
  onTestFinished(() => targets.stop());
  await targets.publish("crm.deal.closed", { dealId: "d-1", amount: 5 });
  await targets.call("resources.create", { kind: "targets.goal", name: "q1", spec: { amount: 5 } });
  expect((await targets.waitForEvent("platform.notification")).payload.text).toBe("The goal q1 is reached");
});

test("an interceptor wraps a stand-in", async () => {
  const close = vi.fn(() => "closed");
  const approvals = await testPlugin(join(ROOT, "plugins/examples/approvals"), {
    standIns: { "crm.deal.close": close, "deal.check": ({ amount }) => (amount > 1 ? { objection: "too much" } : {}) },
  });
  onTestFinished(() => approvals.stop());
  await expect(approvals.call("crm.deal.close", { amount: 2 })).rejects.toThrow("1 check objects: too much");
  expect(await approvals.call("crm.deal.close", { amount: 1 })).toBe("closed");
  expect(close).toHaveBeenCalledOnce();
});
