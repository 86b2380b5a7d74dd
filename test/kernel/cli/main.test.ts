import { beforeAll, expect, test } from "vitest";
import { cleanUp, cli, plugin, startProject, temporaryFolder, until } from "../../support/project.js";

let kernel;
beforeAll(async () => {
  kernel = await startProject(
    plugin(
      "echo",
      { capabilities: { "echo.say": {} } },
      `{ capabilities: { "echo.say": (input, ctx) => { ctx.log.info(input.text ?? "said"); return input; } } }`,
    ),
  );
});

function follow(...words) {
  const child = cli(kernel.dir, words);
  let output = "";
  child.stdout.on("data", (chunk) => {
    output += chunk;
  });
  cleanUp(() => child.kill());
  return { child, output: () => output };
}

test("with no kernel running, a command says how to start one", async () => {
  expect(await cli(temporaryFolder(), ["status"])).toMatchObject({
    exitCode: 1,
    stdout: "",
    stderr: expect.stringContaining('"kernel start"'),
  });
});

test.each([
  [["call", "echo.say", '{"n":1}'], 0, /"n": 1/],
  [["call", "echo.sya"], 1, /UNKNOWN_CAPABILITY.*echo\.say/],
  [["call", "echo.say", "{n:1}"], 2, /not JSON|not valid JSON/],
  [["call", "echo.say", '{"n":9007199254740993}'], 2, /9007199254740993/],
  [["call"], 2, /missing required argument/],
  [["stauts"], 2, /Did you mean status/],
])("kernel %j exits with %i", async (words, code, text) => {
  const { exitCode, stdout, stderr } = await kernel.cli(...words);
  expect({ exitCode, said: code === 0 ? stdout : stderr, other: code === 0 ? stderr : stdout }).toEqual({
    exitCode: code,
    said: expect.stringMatching(text),
    other: "",
  });
});

test("tail shows matching events, also those that nobody subscribes to, until it is interrupted", async () => {
  const { child, output } = follow("tail", "seen.*", "--json");
  await until(
    async () => (await kernel.bus.publish("unseen.one")) && (await kernel.bus.publish("seen.one", 1)) && output(),
  );
  expect(JSON.parse(output().split("\n")[0])).toMatchObject({ key: "seen.one", payload: 1, source: "host" });
  child.kill("SIGINT");
  expect((await child).exitCode).toBe(0);
  expect(output()).not.toContain("unseen");
});

test("logs -f follows, and a plugin's text cannot steer the terminal", async () => {
  const { output } = follow("logs", "echo", "-f");
  await until(() => output().includes("Started"));
  await kernel.bus.call("echo.say", { text: "late \u001b[2J news" });
  await until(() => output().includes("news"));
  expect(output()).not.toContain("\u001b");
});
