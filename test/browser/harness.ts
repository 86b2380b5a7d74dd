import { chromium } from "playwright-core";
import { afterEach, expect } from "vitest";
import { cleanUp, plugin } from "../support/project.js";
import { findChromium } from "./chromium.mjs";

const QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"];

/** What no page may ever do. Every test ends by checking that this is empty. */
const offences = [];
afterEach(() => expect(offences.splice(0)).toEqual([]));

/** Starts Chromium for the test file. */
export async function launch() {
  const browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
  cleanUp(() => browser.close());
  return browser;
}

/** A new tab with no session, on the kernel's gateway. */
export async function openTab(browser, { url }, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
  cleanUp(() => context.close());
  context.setDefaultTimeout(30_000);
  context.on("request", (request) => request.url().startsWith(`${url}/`) || offences.push(request.url()));
  context.on("weberror", (error) => offences.push(String(error.error())));
  context.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && offences.push(message.text()));
  const page = await context.newPage();
  return Object.assign(page, {
    button: (name, scope = page) => scope.getByRole("button", { name, exact: true }),
    link: (name, scope = page) => scope.getByRole("link", { name, exact: true }),
    field: (name, scope = page) => scope.getByLabel(name, { exact: true }),
    card: (name) => page.getByRole("region", { name, exact: true }),
    dialog: page.getByRole("dialog"),
    /** Waits until the text is on show. */
    sees: (text, scope = page) => scope.getByText(text).filter({ visible: true }).first().waitFor(),
    visit: (path) => page.goto(`${url}/console/#/${path}`),
  });
}

/** A tab that has followed a one-time link for the role, and then gone to the path. */
export async function signIn(browser, kernel, { role = "admin", path = "", ...options } = {}) {
  const page = await openTab(browser, kernel, options);
  const { token } = await kernel.bus.call("kernel.token.create", { roles: [role], once: true });
  await page.goto(`${kernel.url}/console/#token=${token}`);
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  await page.visit(path);
  return page;
}

/** Fails each order twice while its ledger is off, and always an order with a `fault`. */
export const BILLING = plugin(
  "billing",
  {
    subscribes: { "order.*": { attempts: 2, backoff: ["10ms"] } },
    capabilities: { "billing.echo": { kind: "command" } },
    config: {
      type: "object",
      properties: {
        ledger: { type: "string", enum: ["on", "off"], default: "off" },
        limit: { type: "integer", minimum: 1, default: 10 },
        apiKey: { type: "string", secret: true },
      },
    },
  },
  `{
    health: () => ({ ok: true, message: "The books balance" }),
    capabilities: { "billing.echo": (input, ctx) => { record({ config: ctx.config }); return input; } },
    events: {
      "order.*": ({ payload }, ctx) => {
        if (payload.note) ctx.log.info(payload.note);
        if (payload.fault) throw new Error(payload.fault);
        if (ctx.config.ledger !== "on") throw new Error("The ledger is switched off");
        record({ payload });
      },
    },
  }`,
);
