import { beforeAll, beforeEach, expect, test } from "vitest";
import { startGateway } from "../plugins/gateway/harness.js";
import { until } from "../support/project.js";
import { BILLING, launch, openTab, signIn } from "./harness.js";

const MARKUP = "<img src=x onerror=document.title='ran'><b id=injected>bold</b>";

let browser;
let kernel;
beforeAll(async () => {
  [browser, kernel] = await Promise.all([launch(), startGateway({ ...BILLING, "plugins/billing/README.md": MARKUP })]);
});
beforeEach(async () => {
  await kernel.bus.call("kernel.dlq.discard", { all: true });
  await setLedger("off");
});

const setLedger = (ledger) => kernel.bus.call("kernel.config.set", { id: "billing", values: { ledger } });
const stored = async () => (await kernel.status()).deadLetters;
const handled = () => kernel.records("billing").map(({ payload }) => payload);

async function fail(payloads, key = "order.placed") {
  const expected = (await stored()) + payloads.length;
  await Promise.all(payloads.map((payload) => kernel.bus.publish(key, payload)));
  await until(async () => (await stored()) === expected);
}

test("an operator signs in, watches an event fail, fixes the setting, replays it and sees it succeed", async () => {
  const page = await openTab(browser, kernel);
  await page.goto((await kernel.json("console")).url);
  await page.sees("Nothing needs attention");
  expect(page.url()).toBe(`${kernel.url}/console/#/`);

  await kernel.bus.publish("order.placed", { order: 1 });
  await page.sees("The ledger is switched off", page.card("Needs attention"));
  await page.button("Replay").click();
  await page.sees("1 failed again");

  await page.link("Settings").click();
  await page.field("ledger").selectOption("on");
  await page.button("Save").click();
  await page.link("Go to its dead letters").click();
  await page.button("Replay").click();
  await page.sees("1 succeeded");
  await page.sees("No dead letters");
  expect(handled()).toContainEqual({ order: 1 });
});

test("markup in a payload, an error, a log and a README stays text", async () => {
  const page = await signIn(browser, kernel, { path: "bus" });
  const staysText = async (scope) => {
    await page.sees(MARKUP, scope);
    expect(await page.locator("main img, #injected").count()).toBe(0);
  };
  await page.sees(/^live$/);
  await fail([{ note: MARKUP, fault: MARKUP }]);
  await staysText(page.card("Events"));
  for (const [path, card] of [
    ["", "Needs attention"],
    ["plugins/billing", "Logs"],
    ["plugins/billing/readme", "README"],
    ["dead-letters", "Newest first"],
  ]) {
    await page.visit(path);
    await staysText(page.card(card));
  }
  await page.getByRole("link", { name: "order.placed" }).click();
  await staysText(page.card("Payload"));
  expect(await page.card("Attempts").getByText(MARKUP).count()).toBe(2);
});

test("dead letters are grouped, paged and filtered, and a selection is replayed", async () => {
  await fail(Array.from({ length: 30 }, (_, order) => ({ order })));
  await fail([{ fault: "No such customer" }], "order.cancelled");
  const page = await signIn(browser, kernel, { path: "dead-letters" });
  const rows = () => page.locator("tbody tr").count();
  await page.sees("30 dead letters", page.card("Causes"));
  await expect.poll(rows).toBe(25);
  await page.button("Older").click();
  await expect.poll(rows).toBe(6);

  await setLedger("on");
  await page.field("Select this page").check();
  await page.button("Replay selected").click();
  await page.sees("6 succeeded");
  expect(await stored()).toBe(25);

  await page.field("Event").fill("*.cancelled");
  await page.keyboard.press("Enter");
  await expect.poll(rows).toBe(1);
  await page.field("Event").fill("not a pattern");
  await page.keyboard.press("Enter");
  await page.sees('"not a pattern" is not valid');
});

test("an edited payload is replayed, but never with a rounded integer", async () => {
  await fail([{ fault: "No such customer" }]);
  await setLedger("on");
  const [{ id }] = await kernel.deadLetters("billing", 1);
  const page = await signIn(browser, kernel, { path: `dead-letters/${id}` });
  await page.button("Edit and replay").click();
  const replay = async (text) => {
    await page.dialog.getByRole("textbox").fill(text);
    await page.button("Replay", page.dialog).click();
  };
  await replay('{"order": 9007199254740993}');
  await page.sees("9007199254740993, which is beyond 2^53");
  await replay('{"order": "9007199254740993"}');
  await page.sees("1 succeeded");
  expect(handled().at(-1)).toEqual({ order: "9007199254740993" });
});

test("by keyboard alone, a discard asks first, and spares what failed after it asked", async () => {
  await fail([{ order: 1 }, { order: 2 }]);
  const page = await signIn(browser, kernel);
  const isFocused = (target) => target.evaluate((element) => element === document.activeElement);
  const press = async (target) => {
    await target.waitFor();
    for (let tabs = 0; !(await isFocused(target)); tabs++) {
      expect(tabs).toBeLessThan(40);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Enter");
  };
  await press(page.getByRole("navigation").getByRole("link", { name: "Dead letters" }));
  await expect.poll(() => isFocused(page.getByRole("main"))).toBe(true);
  await press(page.button("Discard"));
  await page.sees("This deletes 2 dead letters");
  await page.keyboard.press("Escape");
  await page.locator("dialog").waitFor({ state: "detached" });
  expect([await isFocused(page.button("Discard")), await stored()]).toEqual([true, 2]);

  await page.keyboard.press("Enter");
  await page.sees("This deletes 2 dead letters");
  await fail([{ order: 3 }]);
  await press(page.button("Discard", page.dialog));
  await page.sees("Discarded 2 dead letters");
  expect((await kernel.deadLetters("billing", 1)).map(({ event }) => event.payload)).toEqual([{ order: 3 }]);
});

test("a read-only role sees no controls, and the server refuses them", async () => {
  await fail([{ order: 1 }]);
  const [{ id }] = await kernel.deadLetters("billing", 1);
  const page = await signIn(browser, kernel, { role: "viewer" });
  for (const [path, text, buttons] of [
    ["", "The ledger is switched off", []],
    ["plugins/billing", "The books balance", []],
    ["plugins/billing/settings", "apiKey", []],
    ["dead-letters", "could not handle", ["Filter"]],
    [`dead-letters/${id}`, "Attempts", []],
    ["bus", "Waiting for events", ["Pause", "Filter"]],
  ]) {
    await page.visit(path);
    await page.sees(text);
    expect(await page.locator("main button").allTextContents()).toEqual(buttons);
    expect(await page.locator("textarea, [type=checkbox], [type=password]").count()).toBe(0);
  }

  const token = await page.evaluate(() => sessionStorage.getItem("busbar.token"));
  const answers = await Promise.all([
    kernel.call("kernel.dlq.replay", { all: true }, { token }),
    kernel.call("kernel.dlq.discard", { all: true }, { token }),
    kernel.call("kernel.plugin.stop", { id: "billing" }, { token }),
    kernel.call("kernel.plugin.upload", { data: "AAAA" }, { token }),
    kernel.call("kernel.config.set", { id: "billing", values: { ledger: "on" } }, { token }),
    kernel.call("billing.echo", {}, { token }),
    kernel.publish({ eventKey: "order.placed" }, { token }),
  ]);
  expect(answers.map(({ status }) => status)).toEqual(Array(7).fill(403));
});
