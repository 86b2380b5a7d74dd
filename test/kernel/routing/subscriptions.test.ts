import { renameSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { plugin, startKernel, startProject, writeFiles } from "../../support/project.js";

const listener = (id, subscribes) =>
  plugin(
    id,
    { subscribes },
    `{ events: Object.fromEntries(${JSON.stringify(Object.keys(subscribes))}.map((pattern) => [pattern, ({ key, payload }) => {
    if (payload === "fails" && !fs.existsSync("mended")) throw new Error("no");
    record({ got: key + " " + payload + " by " + pattern }); }])) }`,
  );
const got = (kernel, id) =>
  kernel
    .records(id)
    .map((record) => record.got)
    .sort();
const lettersOf = async (kernel, id, count) =>
  (await kernel.deadLetters(id, count)).map(({ reason, event }) => `${reason} ${event.key} ${event.payload}`).sort();

describe("when a manifest changes under a backlog", () => {
  let kernel: Awaited<ReturnType<typeof startProject>>;
  beforeAll(async () => {
    kernel = await startProject({
      ...listener("widens", { "w.one": {}, "w.gone.x": {} }),
      ...listener("orders", { "o.*": {} }),
      ...listener("leaves", { "l.*": { backoff: ["1h"] } }),
    });
  });
  const upgrade = async (id, subscribes, events) => {
    await kernel.bus.call("kernel.plugin.stop", { id });
    for (const [key, payload] of events) await kernel.bus.publish(key, payload);
    writeFiles(kernel.dir, listener(id, subscribes));
    await kernel.bus.call("kernel.plugin.start", { id });
    await kernel.drained(id);
  };

  test("a changed pattern inherits it, and a removed one leaves dead letters", async () => {
    await upgrade("widens", { "w.*": {} }, [
      ["w.one", 1],
      ["w.gone.x", 2],
      ["w.two", "before it listened"],
    ]);
    expect(got(kernel, "widens")).toEqual(["w.one 1 by w.*"]);
    expect(await lettersOf(kernel, "widens", 1)).toEqual(["unsubscribed w.gone.x 2"]);
    expect(await kernel.bus.call("kernel.dlq.replay", { plugin: "widens" })).toMatchObject({
      replayed: 0,
      skipped: [{ count: 1, reason: expect.stringContaining("widens no longer subscribes to w.gone.x") }],
    });
  });

  test("it survives a switch to ordered and back, and an added subscription", async () => {
    await upgrade("orders", { "o.*": { ordered: true }, "added.*": {} }, [["o.a", 1]]);
    await upgrade("orders", { "o.*": { attempts: 2 } }, [["o.b", 2]]);
    expect(got(kernel, "orders")).toEqual(["o.a 1 by o.*", "o.b 2 by o.*"]);
    expect(await lettersOf(kernel, "orders", 0)).toEqual([]);
  });

  test("disabling turns waiting events and retries into dead letters, which can be replayed after enabling", async () => {
    await kernel.bus.publish("l.retry", "fails");
    await expect.poll(kernel.output).toContain("next in 1h");
    await kernel.bus.call("kernel.plugin.stop", { id: "leaves" });
    await kernel.bus.publish("l.waiting", 1);
    expect((await kernel.cli("plugin", "disable", "leaves")).stdout).toBe("leaves: disabled");
    await kernel.bus.publish("l.unheard", 2);
    expect(await lettersOf(kernel, "leaves", 2)).toEqual(["unsubscribed l.retry fails", "unsubscribed l.waiting 1"]);
    expect(await kernel.bus.call("kernel.dlq.replay", { plugin: "leaves" })).toMatchObject({
      replayed: 0,
      skipped: [{ count: 2, reason: expect.stringContaining("leaves is disabled") }],
    });

    writeFiles(kernel.dir, { "plugins/leaves/mended": "" });
    expect((await kernel.cli("plugin", "enable", "leaves")).stdout).toBe("leaves: started");
    await kernel.cli("dlq", "replay", "--plugin", "leaves");
    await expect.poll(() => got(kernel, "leaves")).toEqual(["l.retry fails by l.*", "l.waiting 1 by l.*"]);
  });
});

test("a delay, a missing plugin's backlog, dead letters and a disabled plugin all outlive restarts", async () => {
  const first = await startProject({
    ...listener("away", { "a.*": {} }),
    ...listener("stays", { "s.*": { attempts: 1 } }),
    ...plugin("off"),
  });
  const { dir } = first;
  await first.bus.call("kernel.plugin.disable", { id: "off" });
  await first.bus.publish("s.letter", "fails");
  const [letter] = await first.deadLetters("stays", 1);
  const publishedAt = Date.now();
  await first.bus.publish("s.delayed", 1, { delay: "4s" });
  await first.stop();
  renameSync(join(dir, "plugins/away"), join(dir, "away"));

  const second = await startKernel(dir);
  await second.bus.publish("a.meanwhile", 1);
  expect((await second.status()).warnings).toEqual([expect.stringContaining("wait for away, which is missing")]);
  await second.stop("SIGKILL");
  renameSync(join(dir, "away"), join(dir, "plugins/away"));
  writeFiles(dir, { "plugins/stays/mended": "" });

  const third = await startKernel(dir);
  expect((await third.plugin("off")).state).toBe("disabled");
  expect((await third.cli("dlq", "replay", letter.id)).exitCode).toBe(0);
  await expect
    .poll(() => new Set(got(third, undefined)))
    .toEqual(new Set(["a.meanwhile 1 by a.*", "s.delayed 1 by s.*", "s.letter fails by s.*"]));
  expect(third.records().find((record) => record.got.startsWith("s.delayed")).at).toBeGreaterThanOrEqual(
    publishedAt + 4000,
  );
});
