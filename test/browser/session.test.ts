import { beforeAll, expect, test } from "vitest";
import { startGateway } from "../plugins/gateway/harness.js";
import { startKernel } from "../support/project.js";
import { launch, openTab, signIn } from "./harness.js";

let browser;
let kernel;
beforeAll(async () => {
  [browser, kernel] = await Promise.all([launch(), startGateway({})]);
});

test("a link works once, survives a reload, and signing out revokes its token", async () => {
  const { url } = await kernel.json("console");
  const [first, second] = [await openTab(browser, kernel), await openTab(browser, kernel)];
  const response = await first.goto(url);
  expect(response.headers()["content-security-policy"]).toMatch(
    /^default-src 'none'; script-src 'self'; style-src 'self';/,
  );
  await first.sees("Nothing needs attention");
  await second.goto(url);
  await second.sees("unknown, expired or used");
  expect(second.url()).not.toContain("token");

  await first.reload();
  await first.sees("Nothing needs attention");
  const token = await first.evaluate(() => sessionStorage.getItem("busbar.token"));
  await first.button("Sign out").click();
  await first.button("Sign in").waitFor();
  await expect.poll(async () => (await kernel.get("/api/token", { token })).status).toBe(401);
});

test("a pasted token signs in if it may read the kernel, until it is revoked", async () => {
  const page = await openTab(browser, kernel);
  await page.goto(kernel.url);
  const paste = async (token) => {
    await page.getByLabel("paste a token").fill(token);
    await page.keyboard.press("Enter");
  };
  await paste(await kernel.token(["admin"], { workspaces: ["acme"] }));
  await page.sees("This token lacks kernel.read");
  const { id, token } = await kernel.createToken({ roles: ["viewer"] });
  await paste(token);
  await page.sees("Read-only");
  await kernel.bus.call("kernel.token.revoke", { id });
  await page.sees("expired or was revoked");
});

test("it says that the kernel is away, and carries on after a restart", async () => {
  const page = await signIn(browser, kernel, { path: "bus" });
  await page.sees(/^live$/);
  await kernel.stop();
  await page.sees("Reconnecting");

  const restarted = await startKernel(kernel.dir, { http: new URL(kernel.url).port });
  await page.getByText("Reconnecting").waitFor({ state: "detached" });
  await page.sees(/^live$/);
  await restarted.bus.publish("kettle.boiled", {});
  await page.sees("kettle.boiled");
  expect(await page.getByRole("alert").count()).toBe(0);
});
