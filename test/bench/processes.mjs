import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { end, memoryOf, spawnKernel } from "../support/standalone.mjs";
import { provider, sink, startBusbar } from "./busbar.mjs";
import { payloadOf } from "./load.mjs";
import { alternate, median, ROUNDS, row } from "./report.mjs";

const MB = 2 ** 20;

/** Half of the plugins serve a capability with schemas, and half subscribe to events. */
export const manyPlugins = (count) =>
  Object.assign(
    {},
    ...Array.from({ length: count }, (_, index) =>
      index % 2 ? sink(`p${index}`, `idle.p${index}`) : provider(`p${index}`),
    ),
  );

async function timed(action) {
  const startedAt = performance.now();
  const value = await action();
  return [performance.now() - startedAt, value];
}

/** Starts Node processes that do nothing, and resolves once each has run its first line. */
function startBare(count) {
  return Promise.all(
    Array.from({ length: count }, async () => {
      const child = spawn(process.execPath, ["-e", "process.stdin.resume(); console.log()"], { env: {} });
      await once(child.stdout, "data");
      return child;
    }),
  );
}

async function timeBare(count) {
  const [time, children] = await timed(() => startBare(count));
  await Promise.all(children.map((child) => end(child)));
  return time;
}

/** Milliseconds from running `kernel start` in a project that has run before until it logs that all are started. */
export async function timeStart(dir, count) {
  const [time, child] = await timed(async () => {
    const kernel = spawnKernel(dir, { output: "pipe" });
    for await (const line of createInterface(kernel.stdout)) {
      if (line.includes(`Ready: ${count} of ${count}`)) return kernel;
      if (JSON.parse(line).level >= 40) throw new Error(`The start went wrong: ${line}`);
    }
    throw new Error("The kernel ended before it was ready.");
  });
  child.stdout.resume();
  await end(child);
  return time;
}

function processorSeconds(pids) {
  const threads = pids.flatMap((pid) =>
    readdirSync(`/proc/${pid}/task`).map((task) => `/proc/${pid}/task/${task}/schedstat`),
  );
  return threads.reduce((sum, file) => sum + Number(readFileSync(file, "utf8").split(" ")[0]) / 1e9, 0);
}

export async function idle() {
  const busbar = await startBusbar(manyPlugins(20));
  const { pid, broker, plugins } = await busbar.status();
  const pids = plugins.flatMap((plugin) => plugin.pids);
  const bare = await startBare(3);
  // V8 tidies up after a start for some seconds.
  await pause(35_000);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const before = processorSeconds([pid, broker.pid, ...pids]);
    await pause(10_000);
    const share = (100 * (processorSeconds([pid, broker.pid, ...pids]) - before)) / 10;
    rounds.push({
      share,
      ours: median(pids.map(memoryOf)) / MB,
      bare: median(bare.map((child) => memoryOf(child.pid))) / MB,
    });
  }
  row(
    "MB of an idle plugin; bare Node",
    rounds.map(({ ours }) => ours),
    rounds.map((round) => round.bare),
    { atMost: 1.4 },
  );
  row(
    "Idle CPU of kernel, broker and 20 plugins, % of a core",
    rounds.map(({ share }) => share),
    undefined,
    { atMost: 2 },
  );
  row("MB of that kernel", [memoryOf(pid) / MB]);
  row("MB of its broker", [memoryOf(broker.pid) / MB]);
  await Promise.all([busbar.close(), ...bare.map((child) => end(child))]);
}

export async function start() {
  const busbar = await startBusbar(manyPlugins(20));
  await busbar.stop();
  const { ours, bare } = await alternate({ ours: () => timeStart(busbar.dir, 20), bare: () => timeBare(20) });
  row("ms from start to ready, 20 plugins; 20 bare Node starts", ours, bare, { atMost: 4 });
  await busbar.close();
}

export async function restart() {
  const busbar = await startBusbar(provider("bench"));
  const call = () => busbar.bus.call("bench.echo", payloadOf(200));
  const { ours, bare } = await alternate({
    async ours() {
      // Only the first restart in a row is immediate, so each round begins with a fresh count.
      await busbar.bus.call("kernel.plugin.restart", { id: "bench" });
      await call();
      const [pid] = (await busbar.status()).plugins[0].pids;
      process.kill(pid, "SIGKILL");
      const [time] = await timed(async () => {
        // A call that is sent as the process dies is lost with it, so the caller keeps asking.
        const answered = await new Promise((resolve) => {
          const timer = setInterval(
            () =>
              call().then(
                () => resolve(timer),
                () => {},
              ),
            10,
          );
        });
        clearInterval(answered);
      });
      return time;
    },
    bare: () => timeBare(1),
  });
  row("ms from SIGKILL to the next answered call; one bare Node start", ours, bare, { atMost: 5 });
  await busbar.close();
}
