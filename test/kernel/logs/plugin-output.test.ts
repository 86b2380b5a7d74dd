import { beforeAll, expect, test } from "vitest";
import { plugin, startProject, until } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;
const logs = (plugin) => kernel.bus.call("kernel.logs", { plugin, limit: 5000 });

beforeAll(async () => {
  kernel = await startProject({
    ...plugin(
      "talker",
      { capabilities: { "talker.say": {} } },
      `{ capabilities: { "talker.say": (text, { log }) => {
      log.warn({ plugin: "forged", count: 1 }, text); log.debug("too quiet"); console.log("raw out"); console.error("raw err"); } } }`,
    ),
    ...plugin(
      "flood",
      { capabilities: { "flood.print": {} } },
      `{ capabilities: { "flood.print": () => {
      for (let count = 0; count < 50; count++) process.stdout.write("x".repeat(1e6));
      process.stdout.write("\\n" + "line\\n".repeat(200_000)); } } }`,
    ),
  });
});

test("records and raw output reach the log, tagged with the plugin and the request", async () => {
  await kernel.bus.call("talker.say", "100%s \u001b[2J", { requestId: "request-7" });
  await expect
    .poll(() => logs("talker"))
    .toEqual(
      expect.arrayContaining([
        expect.objectContaining({
          plugin: "talker",
          level: 40,
          count: 1,
          requestId: "request-7",
          msg: "100%s \u001b[2J",
        }),
        expect.objectContaining({ plugin: "talker", stream: "stdout", msg: "raw out" }),
        expect.objectContaining({ plugin: "talker", stream: "stderr", msg: "raw err" }),
      ]),
    );
  const { stdout } = await kernel.cli("logs", "talker");
  expect(stdout).toContain("100%s \\u001b[2J");
  expect(stdout).not.toContain("too quiet");
});

test("logs -f shows what comes later", async () => {
  const follower = kernel.cli("logs", "-f", "--json", "talker");
  let seen = "";
  follower.stdout.on("data", (chunk) => {
    seen += chunk;
  });
  await until(() => seen.includes("Started"));
  await kernel.bus.call("talker.say", "later");
  await until(() => seen.includes('"msg":"later"'));
  follower.kill("SIGINT");
  expect((await follower).exitCode).toBe(0);
});

test("an endless line is cut, a flood is dropped and counted, and others' records stay", async () => {
  await kernel.bus.call("flood.print");
  await until(() => /"flood".*\d+ lines were dropped/.test(kernel.output()));
  expect(kernel.output()).toMatch(/"msg":"x{32768}… \(cut\)"/);
  expect((await logs("flood")).length).toBeLessThanOrEqual(1000);
  expect((await logs("talker"))[0].msg).toBe("Started 1.0.0.");
});
