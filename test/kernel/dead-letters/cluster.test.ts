import { expect, test } from "vitest";
import { cleanUp, plugin, startProject, until, writeFiles } from "../../support/project.js";
import { startServer } from "../../support/servers.mjs";

test("two kernels raise one notice for each letter, and either can replay and give the outcome", async () => {
  const server = await startServer();
  cleanUp(() => server.stop());
  const worker = plugin(
    "worker",
    { subscribes: { "job.*": { attempts: 1 }, "kernel.deadletter.created": {} } },
    `{ events: { "job.*": () => { if (!fs.existsSync("mended")) throw new Error("no"); },
      "kernel.deadletter.created": ({ payload }) => record({ id: payload.id }) } }`,
  );
  const one = await startProject(worker, { env: server.env });
  const two = await startProject({}, { env: server.env });

  await Promise.all(Array.from({ length: 80 }, (_, number) => one.bus.publish("job.made", number)));
  const letters = await two.deadLetters("worker", 80);
  await one.recorded("worker", 80);
  await one.drained("worker");
  expect(
    one
      .records()
      .map(({ id }) => id)
      .sort(),
  ).toEqual(letters.map(({ id }) => id).sort());

  writeFiles(one.dir, { "plugins/worker/mended": "" });
  const first = await two.bus.call("kernel.dlq.replay", { all: true, limit: 30 });
  const { batch, next: after, upTo } = first;
  const second = await one.bus.call("kernel.dlq.replay", { all: true, batch, after, upTo });
  expect([first.replayed, second.replayed]).toEqual([30, 50]);
  await until(async () => (await two.bus.call("kernel.dlq.outcome", { batch })).succeeded === 80);
  expect((await two.cli("backup")).stderr).toContain("--files-only");
});
