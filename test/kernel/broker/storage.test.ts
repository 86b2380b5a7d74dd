import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { plugin, startKernel, startProject, until, writeFiles } from "../../support/project.js";

const FILLER = "x".repeat(20_000);
const hoarder = plugin(
  "hoarder",
  { subscribes: ["bulk.*"] },
  `{ events: { "bulk.*": ({ payload }) => record({ number: payload.number }) } }`,
);

async function fill(kernel, options = {}) {
  for (let number = 0; number < 5000; number++) {
    const error = await kernel.bus.publish("bulk.item", { number, FILLER }, options).then(
      () => undefined,
      (refusal) => refusal,
    );
    if (error) return { accepted: number, error };
  }
  throw new Error("Nothing was refused.");
}

test("at the limit publishers get OVERLOADED, status names the backlog, and not even a lower limit drops anything", async () => {
  const kernel = await startProject({ ...hoarder, "kernel.yaml": { storage: { maxEvents: "2MB" } } });
  // A power cut cannot be staged, so the setting that guards against one is checked.
  expect(readFileSync(join(kernel.dir, ".kernel/run/nats.conf"), "utf8")).toContain("sync_interval: always");
  await kernel.bus.call("kernel.plugin.stop", { id: "hoarder" });
  const { accepted, error } = await fill(kernel);
  expect(error.code).toBe("OVERLOADED");
  expect((await kernel.status()).warnings).toEqual([expect.stringContaining(`hoarder, with ${accepted} events`)]);

  await kernel.stop();
  writeFiles(kernel.dir, { "kernel.yaml": { storage: { maxEvents: "1MB" } } });
  const next = await startKernel(kernel.dir);
  await next.drained("hoarder");
  expect(next.records()).toHaveLength(accepted);
  await next.bus.publish("bulk.item", { number: -1 });
  expect((await next.status()).warnings).toEqual([]);

  await until(
    async () =>
      (await next.bus.publish("bulk.item", { FILLER }, { delay: "1h" }).catch((refusal) => refusal)).code ===
      "OVERLOADED",
  );
});

test("an event whose dead letter cannot be written stays unacknowledged, and comes back", async () => {
  const kernel = await startProject({
    "kernel.yaml": { storage: { maxDeadLetters: "1MB" } },
    ...plugin(
      "failing",
      { subscribes: { "bulk.*": { attempts: 1 } } },
      `{ events: { "bulk.*": () => { record({}); throw new Error("no"); } } }`,
    ),
  });
  await kernel.bus.publish("bulk.first", "x".repeat(900_000));
  await kernel.deadLetters("failing", 1);
  await kernel.bus.publish("bulk.second", "x".repeat(900_000));
  await until(() => kernel.output().includes("A dead letter cannot be stored yet"));
  expect(await kernel.status()).toMatchObject({
    deadLetters: 1,
    plugins: [{ backlog: 1 }],
    warnings: [expect.stringContaining("Dead letters take")],
  });

  process.kill((await kernel.plugin("failing")).pids[0], "SIGKILL");
  await kernel.recorded("failing", 3);
  await kernel.cli("dlq", "discard", "--key", "bulk.first", "--yes");
  await kernel.drained("failing");
  expect(await kernel.deadLetters("failing", 1)).toMatchObject([{ reason: "failed", event: { key: "bulk.second" } }]);
});

test("delivery resumes by itself after the broker was paused during a handler, and no plugin is blamed", async () => {
  const kernel = await startProject(
    plugin(
      "worker",
      { subscribes: ["job.*"], supervision: { hangAfter: "2s" } },
      `{ events: { "job.*": async ({ payload }) => {
      record({ payload }); while (!fs.existsSync("go")) await new Promise((go) => setTimeout(go, 20)); } } }`,
    ),
  );
  const { broker, plugins } = await kernel.status();
  await kernel.bus.publish("job.one", 1);
  await kernel.recorded("worker", 1);
  process.kill(broker.pid, "SIGSTOP");
  writeFiles(kernel.dir, { "plugins/worker/go": "" });
  const published = kernel.bus.publish("job.two", 2);
  await until(() => kernel.output().includes("The connection to the broker is lost"));
  process.kill(broker.pid, "SIGCONT");
  await published;
  await kernel.drained("worker");
  expect(kernel.records().map(({ payload }) => payload)).toEqual([1, 2]);
  expect(await kernel.plugin("worker")).toMatchObject({ restarts: 0, pids: plugins[0].pids });
});

test("dead letters expire when the operator says so", async () => {
  const kernel = await startProject({
    "kernel.yaml": { storage: { deadLetterMaxAge: "2s" } },
    ...plugin("picky", { subscribes: ["job"] }, `{ events: { job() { throw new sdk.RejectEventError("no"); } } }`),
  });
  await kernel.bus.publish("job");
  await until(() => kernel.output().includes("is now a dead letter"));
  await expect.poll(async () => (await kernel.status()).deadLetters).toBe(0);
});
