import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { startGateway } from "../plugins/gateway/harness.js";
import { cli, plugin, temporaryFolder } from "../support/project.js";
import { BILLING, launch, signIn } from "./harness.js";

/** Reports which of the operator's things its page can reach. */
const CURIOUS = `
const attempts = {
  storage: () => sessionStorage.getItem("busbar.token"),
  parentStorage: () => parent.sessionStorage.getItem("busbar.token"),
  parentPage: () => parent.document.title,
  cookie: () => document.cookie,
};
const outcomes = Object.entries(attempts).map(([name, attempt]) => {
  try { return name + " " + attempt(); } catch (error) { return name + " " + error.name; }
});
document.querySelector("output").textContent = outcomes.join(", ");`;

let browser;
let kernel;
beforeAll(async () => {
  const files = {
    ...BILLING,
    ...plugin("shop", {
      calls: ["billing.*"],
      publishes: ["order.placed"],
      assets: ["page"],
      menu: [{ title: "Shop window", page: "page/index.html" }],
    }),
    "plugins/shop/page/index.html": '<output></output><script type="module" src="curious.js"></script>',
    "plugins/shop/page/curious.js": CURIOUS,
    ...plugin("orphan", { dependencies: { contacts: "^2.0.0" } }),
    ...plugin("mailer", { supervision: { maxRestarts: 0 } }, '{ start() { throw new Error("No mail server"); } }'),
  };
  [browser, kernel] = await Promise.all([launch(), startGateway(files)]);
});

test("the overview says what is broken and why, charts the calls, and maps the plugins", async () => {
  const page = await signIn(browser, kernel);
  await page.sees("No mail server", page.card("Needs attention"));
  await page.sees(/orphan needs contacts/, page.card("Needs attention"));
  expect(await page.getByRole("row", { name: "billing" }).innerText()).toMatch(/started\s+1\.0\.0\s+1\s+\d+ MB\s+0/);
  await kernel.bus.call("billing.echo", {});
  await page.sees(/Peak (?!0 )/, page.getByRole("figure", { name: "Calls" }));
  await page.getByText("As a list").click();
  expect((await page.card("Map").getByRole("listitem").allInnerTexts()).sort()).toEqual([
    "billing listens to shop order.placed",
    "orphan depends on contacts ^2.0.0",
    "shop calls billing billing.echo",
  ]);
});

test("a plugin is stopped, started, disabled and enabled", async () => {
  const page = await signIn(browser, kernel, { path: "plugins/shop" });
  for (const [verb, state] of [
    ["Stop", "stopped"],
    ["Start", "started"],
    ["Disable", "disabled"],
    ["Enable", "started"],
  ]) {
    await page.button(verb).and(page.locator(":not([aria-busy=true])")).click();
    if (state !== "started") await page.button(verb, page.dialog).click();
    await page.sees(state, page.locator(".page-header"));
    expect((await kernel.plugin("shop")).state).toBe(state);
  }
});

test("a version is uploaded in chunks, shows what it newly asks for, and is rolled back", async () => {
  const dir = temporaryFolder({
    ...plugin("shop", { version: "2.0.0", publishes: ["order.placed", "order.refunded"] }, "{}", "shop"),
    "shop/ballast.bin": randomBytes(700_000),
    "broken.tgz": "not an archive",
  });
  const { stdout: archive } = await cli(dir, ["pack", "shop"]);
  const page = await signIn(browser, kernel, { path: "plugins/shop" });
  await page.button("Upload a version").click();
  await page.getByLabel("Archive").setInputFiles(join(dir, "broken.tgz"));
  await page.sees("cannot be installed");
  await page.getByLabel("Archive").setInputFiles(archive.startsWith("/") ? archive : join(dir, archive));
  await page.sees("order.refunded (new)");
  expect((await kernel.plugin("shop")).version).toBe("1.0.0");
  await page.button("Install").click();
  await page.sees(/^2\.0\.0$/);

  await page.button("Roll back").click();
  await page.sees("Version 1.0.0 takes over from 2.0.0");
  await page.button("Roll back", page.dialog).click();
  await page.sees(/^1\.0\.0$/);
  expect(await kernel.plugin("shop")).toMatchObject({ version: "1.0.0", state: "started" });
});

test("settings are checked, kept per workspace, and a secret is never shown again", async () => {
  const configIn = async (workspace) => {
    await kernel.bus.call("billing.echo", {}, { workspace });
    return kernel.records("billing").at(-1).config;
  };
  const page = await signIn(browser, kernel, { path: "plugins/billing/settings" });
  const save = async (name, text, answer) => {
    await page.field(name).fill(text);
    await page.button("Save").click();
    await page.sees(answer);
  };
  await page.getByLabel("Workspace").selectOption("Another workspace…");
  await page.field("Name").fill("acme");
  await page.button("Show").click();
  await page.card("Settings in acme").waitFor();
  await save("limit", "0", "It must be >= 1");
  await save("limit", "9007199254740993", "beyond 2^53");
  await save("limit", "5", "Saved");
  await save("apiKey", "sk_live_123", "Saved");
  await save("limit", "7", "Saved");
  expect(await configIn("acme")).toEqual({ ledger: "off", limit: 7, apiKey: "sk_live_123" });
  expect(await configIn("default")).toEqual({ ledger: "off", limit: 10 });

  await page.reload();
  await page.getByPlaceholder("Type to replace it").waitFor();
  expect(await page.field("apiKey").inputValue()).toBe("");
  expect(await page.content()).not.toContain("sk_live_123");
  await page.button("Reset limit").click();
  await page.button("Save").click();
  await page.sees("Saved");
  expect(await page.field("limit").inputValue()).toBe("10");
});

test("the bus page calls, publishes and tails by pattern, and never rounds an integer", async () => {
  const page = await signIn(browser, kernel, { path: "bus" });
  const send = async (card, verb, key, json) => {
    await page.card(card).getByRole("combobox").fill(key);
    await page.card(card).locator("textarea").fill(json);
    await page.button(verb).click();
  };
  await send("Call a capability", "Call", "billing.echo", '{"big":9007199254740993}');
  await page.sees("9007199254740993, which is beyond 2^53");
  await send("Call a capability", "Call", "billing.echo", '{"big":9007199254740991}');
  await page.sees('"big": 9007199254740991');

  await page.field("Pattern").fill("stock.*");
  const listening = page.waitForResponse(/pattern=stock/);
  await page.button("Filter").click();
  await listening;
  await kernel.bus.publish("weather.changed", {});
  await send("Publish an event", "Publish", "stock.low", "{left:");
  await page.sees("The payload is not valid JSON");
  await send("Publish an event", "Publish", "stock.low", '{"left": 3}');
  await page.sees('{"left":3}', page.card("Events"));
  expect(await page.card("Events").locator("summary").count()).toBe(1);
});

test("a plugin's page runs, but cannot read the operator's credentials, in its frame or out of it", async () => {
  const refused = ["storage", "parentStorage", "parentPage", "cookie"].map((name) => `${name} SecurityError`);
  const page = await signIn(browser, kernel);
  expect(await page.evaluate(() => sessionStorage.getItem("busbar.token"))).toMatch(/^busbar_/);
  await page.link("Shop window").click();
  await expect.poll(() => page.frameLocator("iframe").locator("output").textContent()).toBe(refused.join(", "));

  await page.goto(`${kernel.url}/assets/shop/page/index.html`);
  await page.sees("storage SecurityError, parentStorage SecurityError");
});

test("on a dark phone, no page is wider than the screen", async () => {
  const page = await signIn(browser, kernel, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
  for (const [path, text] of [
    ["", "As a list"],
    ["plugins/mailer", "No mail server"],
    ["plugins/billing/settings", "apiKey"],
    ["plugins/billing/permissions", "Subscribes to"],
    ["plugins/nobody", "There is no plugin named nobody"],
    ["dead-letters/999", "There is no dead letter 999"],
    ["bus", "Call a capability"],
  ]) {
    await page.visit(path);
    await page.sees(text);
    expect([path, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([path, 360]);
  }
  expect(await page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor)).toBe("rgb(14, 17, 22)");
});
