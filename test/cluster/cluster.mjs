// Runs two kernels on three nats-servers under load, breaks one part after another, and counts what arrives.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { connect } from "../../dist/kernel/index.js";
import { startCluster } from "../support/servers.mjs";
import { end, spawnKernel, until, writeProject } from "../support/standalone.mjs";

const FILES = {
  "kernel.yaml": { storage: { replicas: 3 } },
  "plugins/worker/plugin.yaml": {
    id: "worker",
    version: "1.0.0",
    capabilities: { "worker.echo": {} },
    subscribes: ["load.made"],
    supervision: { hangAfter: "5s" },
  },
  "plugins/worker/index.js": `import { appendFileSync } from "node:fs";
    export default {
      capabilities: { "worker.echo": (input) => input },
      events: { "load.made": ({ payload }) => appendFileSync("../../handled.txt", payload + "\\n") },
    };`,
  "plugins/clock/plugin.yaml": { id: "clock", version: "1.0.0", singleton: true, capabilities: { "clock.where": {} } },
  "plugins/clock/index.js": `export default { capabilities: { "clock.where": () => process.ppid } };`,
};
/** A fault is over once every call has succeeded for this long. */
const CALM = 3000;

/** `recoveries` holds, for each fault, the milliseconds from it to the last call that failed. */
export async function runCluster({ rounds = 1, freezeFor = 12_000, report = () => {} } = {}) {
  const cluster = await startCluster();
  const nodes = [0, 1].map(() => ({ dir: writeProject(FILES) }));
  let load;
  try {
    await Promise.all(nodes.map((node) => startNode(node, cluster.env)));
    const recoveries = [];
    const accepted = [];
    for (let round = 0; round < rounds; round++) {
      const holder = await nodes[0].bus.call("clock.where");
      const [victim, survivor] = nodes[0].child.pid === holder ? nodes : nodes.toReversed();
      load = startLoad(survivor.bus, accepted, round * 1e9);
      const suffer = async (fault, strike, mend) => {
        const before = accepted.length;
        await until(() => accepted.length > before + 200);
        const struckAt = Date.now();
        await strike();
        await until(
          () => Date.now() - Math.max(struckAt, load.failedAt) > CALM && load.storedAt > Date.now() - 500,
          60_000,
        );
        await mend();
        recoveries.push({ fault, milliseconds: Math.max(0, load.failedAt - struckAt) });
        report(recoveries.at(-1));
      };

      const leader = await streamLeader(cluster);
      await suffer(
        "kill the stream leader",
        () => end(leader.child, "SIGKILL"),
        () => leader.start().then(() => isHealthy(cluster)),
      );
      await suffer(
        "kill a kernel",
        () => end(victim.child, "SIGKILL"),
        async () => {
          await until(async () => (await survivor.bus.call("clock.where")) === survivor.child.pid);
          await startNode(victim, cluster.env);
        },
      );
      const frozen = await busiest(cluster);
      await suffer(
        "freeze a server",
        async () => {
          frozen.child.kill("SIGSTOP");
          await pause(freezeFor);
          frozen.child.kill("SIGCONT");
        },
        () => isHealthy(cluster),
      );
      await load.stop();
    }

    const handled = () =>
      nodes.flatMap(({ dir }) =>
        existsSync(join(dir, "handled.txt"))
          ? readFileSync(join(dir, "handled.txt"), "utf8").split("\n").slice(0, -1)
          : [],
      );
    const lost = () => {
      const seen = new Set(handled());
      return accepted.filter((number) => !seen.has(String(number))).length;
    };
    await until(() => lost() === 0, 60_000, 250).catch(() => {});
    const { deadLetters } = await nodes[0].bus.call("kernel.status");
    return {
      accepted: accepted.length,
      duplicated: handled().length - new Set(handled()).size,
      deadLetters,
      lost: lost(),
      recoveries,
    };
  } catch (cause) {
    const logs = nodes.map(({ dir }) => readFileSync(join(dir, "kernel.log"), "utf8").slice(-3000));
    throw new Error(`The run broke off. The kernels' logs end:\n${logs.join("\n")}`, { cause });
  } finally {
    void load?.stop();
    for (const { bus, child, dir } of nodes) {
      await bus?.close();
      await end(child, "SIGKILL");
      rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
    }
    await cluster.stop();
  }
}

async function startNode(node, env) {
  await node.bus?.close();
  node.child = spawnKernel(node.dir, { env });
  node.bus = await until(() => connect({ dir: node.dir }), 60_000);
  await until(async () => (await node.bus.call("kernel.status")).ready);
}

function startLoad(bus, accepted, first) {
  const load = { failedAt: 0, storedAt: 0 };
  let running = true;
  let next = first;
  const repeat = async (step) => {
    while (running) await step().then(() => pause(10));
  };
  const call = () =>
    bus.call("worker.echo", 1, { timeout: 1000 }).catch(() => {
      load.failedAt = Date.now();
    });
  const publish = (number = next++) =>
    bus.publish("load.made", number).then(
      () => {
        accepted.push(number);
        load.storedAt = Date.now();
      },
      () => {},
    );
  const loops = [
    ...Array.from({ length: 4 }, () => repeat(call)),
    ...Array.from({ length: 16 }, () => repeat(publish)),
  ];
  load.stop = () => {
    running = false;
    return Promise.all(loops);
  };
  return load;
}

function streamLeader({ servers }) {
  return until(async () => {
    const { account_details } = await servers[0].monitor("jsz?streams=true");
    const { cluster } = account_details
      .flatMap(({ stream_detail }) => stream_detail ?? [])
      .find(({ name }) => name === "busbar_events");
    return servers.find(({ name }) => name === cluster.leader);
  });
}

/** The server with the most clients. */
async function busiest({ servers }) {
  const counts = await Promise.all(servers.map(async (server) => (await server.monitor("connz")).total));
  return servers[counts.indexOf(Math.max(...counts))];
}

function isHealthy({ servers }) {
  return until(
    async () =>
      (await Promise.all(servers.map((server) => server.monitor("healthz")))).every(({ status }) => status === "ok"),
    60_000,
    200,
  );
}
