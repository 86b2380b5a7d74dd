import { expect, test } from "vitest";
import { startProject, until } from "../../support/project.js";
import { archive, release } from "../catalog/install/releases.js";

test("an upgrade, a failed upgrade, a rollback and a restart under load fail no call and lose no event", async () => {
  const kernel = await startProject({});
  const version = (number, rest = "") =>
    archive(
      release(
        "busy",
        number,
        { subscribes: ["tick.sent"], instances: 2 },
        `events: { "tick.sent": async ({ payload }) => record({ tick: payload }) }, ${rest}`,
      ),
    );
  await kernel.json("plugin", "install", version("1.0.0"));

  const answers = new Map();
  const failures = [];
  let published = 0;
  let isRunning = true;
  const repeat = async (step) => {
    while (isRunning) await step().catch((error) => failures.push(error));
  };
  const call = async () => {
    const answer = await kernel.bus.call("busy.version");
    answers.set(answer, (answers.get(answer) ?? 0) + 1);
  };
  const load = Promise.all([
    ...Array.from({ length: 64 }, () => repeat(call)),
    repeat(() => kernel.bus.publish("tick.sent", published++)),
  ]);
  const servesOnly = async (expected) => {
    const start = published;
    answers.clear();
    await until(() => answers.get(expected) > 200 && published > start + 20);
    expect([...answers.keys()]).toEqual([expected]);
  };

  try {
    await servesOnly("1.0.0");
    await kernel.json("plugin", "install", version("1.1.0"));
    await servesOnly("1.1.0");
    const failed = await kernel.cli(
      "plugin",
      "install",
      version("1.2.0", `start() { throw new Error("no licence"); }`),
    );
    expect(failed).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(/1.1.0 serves on.*no licence/) });
    await servesOnly("1.1.0");
    expect((await kernel.cli("plugin", "rollback", "busy")).stdout).toContain("busy 1.1.0 -> 1.0.0: started");
    await servesOnly("1.0.0");
    await kernel.json("plugin", "restart", "busy");
    await servesOnly("1.0.0");
  } finally {
    isRunning = false;
    await load;
  }

  await kernel.drained("busy");
  const ticks = kernel.records("busy").map(({ tick }) => tick);
  expect(failures).toEqual([]);
  expect(ticks.sort((left, right) => left - right)).toEqual([...Array(published).keys()]);
  expect((await kernel.status()).deadLetters).toBe(0);
});
