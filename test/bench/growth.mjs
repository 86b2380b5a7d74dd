import { memoryOf } from "../support/standalone.mjs";
import { driver, provider, sink, startBusbar } from "./busbar.mjs";
import { manyPlugins, timeStart } from "./processes.mjs";
import { alternate, median, pick, row } from "./report.mjs";

const MB = 2 ** 20;

/** In these rows the peer is Busbar itself at a tenth of the size. */
export async function growth() {
  const projects = {};
  for (const count of [10, 100]) {
    projects[count] = await startBusbar(manyPlugins(count));
    await projects[count].stop();
  }
  const times = await alternate({
    10: () => timeStart(projects[10].dir, 10),
    100: () => timeStart(projects[100].dir, 100),
  });
  row("ms to ready with 100 plugins; with 10", times[100], times[10], { atMost: 10 });
  await Promise.all(Object.values(projects).map((project) => project.close()));

  const { small, large, live } = await alternate({
    small: () => drain(100_000),
    large: () => drain(1_000_000),
    live: () => keepUp(1_000_000),
  });
  const compare = (work, field, atMost) =>
    row(
      work,
      large.map((run) => run[field]),
      small.map((run) => run[field]),
      { atMost },
    );
  compare("Seconds to store a backlog of 1,000,000; of 100,000", "filling", 11);
  compare("Seconds to work it off", "draining", 11);
  compare("Peak MB of the kernel meanwhile", "kernel", 1.25);
  compare("Peak MB of the broker", "broker");
  compare("Peak MB of the subscriber", "subscriber");
  // V8 widens its young generation for as long as a process is busy, so only an equal amount of work is a fair peer.
  row("The same; 1,000,000 events with no backlog", pick(large, "subscriber"), live, { atMost: 1.1 });
}

/** The subscriber's MB after it has handled events as they came. */
async function keepUp(count) {
  const busbar = await startBusbar({ ...driver, ...sink("sink", "bench.plain.*") });
  for (let sent = 0; sent < count; sent += 5000) await busbar.events({ inFlight: 256, count: 5000 });
  const size = memoryOf((await busbar.status()).plugins.find(({ id }) => id === "sink").pids[0]) / MB;
  await busbar.close();
  return size;
}

async function drain(count) {
  const busbar = await startBusbar({ ...driver, ...sink("sink", "bench.plain.*") });
  await busbar.bus.call("kernel.plugin.stop", { id: "sink" });
  const { pid, broker } = await busbar.status();
  const pids = { kernel: pid, broker: broker.pid };
  const peaks = {};
  const sample = () => {
    for (const [name, each] of Object.entries(pids)) peaks[name] = Math.max(peaks[name] ?? 0, memoryOf(each) / MB);
  };
  const sampler = setInterval(sample, 100);
  const { rate } = await busbar.publish({ key: "bench.plain.0", inFlight: 256, count });
  const startedAt = performance.now();
  await busbar.bus.call("kernel.plugin.start", { id: "sink" });
  [pids.subscriber] = (await busbar.status()).plugins.find(({ id }) => id === "sink").pids;
  await busbar.reach(["sink"], count);
  const draining = (performance.now() - startedAt) / 1000;
  clearInterval(sampler);
  sample();
  await busbar.close();
  return { filling: count / rate, draining, ...peaks };
}

/** Ten minutes of calls and events at full speed. The second minute is compared with the last. */
export async function soak() {
  const busbar = await startBusbar({ ...driver, ...provider("bench"), ...sink("sink", "bench.plain.*") });
  const { pid, broker, plugins } = await busbar.status();
  const pids = {
    kernel: pid,
    ...Object.fromEntries(plugins.map(({ id, pids }) => [`${id} plugin`, pids[0]])),
    broker: broker.pid,
  };
  const samples = [];
  let total = 0;
  for (let step = 0; step < 120; step++) {
    const load = { inFlight: 64, seconds: 5 };
    for (const { count } of await Promise.all([busbar.calls(load), busbar.events(load)])) total += count;
    samples.push(Object.values(pids).map((each) => memoryOf(each) / MB));
  }
  row("Millions of calls and events in the soak", [total / 1e6]);
  for (const [index, name] of Object.keys(pids).entries()) {
    // The broker remembers message ids for two minutes, so it needs that long to level off.
    const from = name === "broker" ? 48 : 12;
    const level = (start) => [median(samples.slice(start, start + 12).map((sample) => sample[index]))];
    row(`MB of the ${name} in minute 10; in minute ${from / 12 + 1}`, level(108), level(from), { atMost: 1.15 });
  }
  await busbar.close();
}
