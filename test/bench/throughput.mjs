import autocannon from "autocannon";
import { driver, provider, sink, startBusbar } from "./busbar.mjs";
import { payloadOf } from "./load.mjs";
import { peerCalls, peerEvents, peerHttp } from "./peers.mjs";
import { alternate, pick, row } from "./report.mjs";

const LOADED = { inFlight: 64, seconds: 2 };
const SINGLE = { inFlight: 1, seconds: 1 };
const LARGE = { inFlight: 64, seconds: 1, size: 64 * 1024 };

const each = (contestants, run) =>
  alternate(Object.fromEntries(Object.entries(contestants).map(([name, contestant]) => [name, () => run(contestant)])));
const closeAll = (contestants) => Promise.all(Object.values(contestants).map((contestant) => contestant.close()));

export async function calls() {
  const contestants = {
    ours: await startBusbar({ ...driver, ...provider("bench") }),
    moleculer: await peerCalls("moleculer"),
    nats: await peerCalls("nats"),
    ipc: await peerCalls("ipc"),
  };
  const compare = (work, results, field, peer, target) =>
    row(work, pick(results.ours, field), pick(results[peer], field), target);
  const loaded = await each(contestants, (contestant) => contestant.calls(LOADED));
  compare("Calls/s, 64 in flight; Moleculer", loaded, "rate", "moleculer", { atLeast: 2 });
  compare("The same; bare `nc.request()`", loaded, "rate", "nats");
  compare("The same; `child_process` IPC", loaded, "rate", "ipc");
  compare("p99 ms, 64 in flight; Moleculer", loaded, "p99", "moleculer");
  const single = await each(contestants, (contestant) => contestant.calls(SINGLE));
  compare("Median ms, one call at a time; Moleculer", single, "p50", "moleculer", { atMost: 1 });
  compare("The same; bare `nc.request()`", single, "p50", "nats");
  compare("The same; `child_process` IPC", single, "p50", "ipc");
  compare("p99 ms, one call at a time; Moleculer", single, "p99", "moleculer");
  const { ours, moleculer } = contestants;
  compare(
    "Calls/s of 64 KiB; Moleculer",
    await each({ ours, moleculer }, (contestant) => contestant.calls(LARGE)),
    "rate",
    "moleculer",
  );
  await closeAll(contestants);
}

export async function events() {
  const contestants = {
    ours: await startBusbar({ ...driver, ...sink("sink", "bench.plain.*") }),
    synced: await peerEvents({ sync: true }),
    unsynced: await peerEvents({ sync: false }),
  };
  const { ours, synced } = contestants;
  const loaded = await each(contestants, (contestant) => contestant.events(LOADED));
  row("Events/s, 64 in flight; Channels, synced", pick(loaded.ours, "rate"), pick(loaded.synced, "rate"), {
    atLeast: 4,
  });
  row("The same; Channels, not synced", pick(loaded.ours, "rate"), pick(loaded.unsynced, "rate"), { atLeast: 1.2 });
  row("p99 ms of a publish; Channels, synced", pick(loaded.ours, "p99"), pick(loaded.synced, "p99"));

  const versus = async (work, options, run = (input) => ours.events(input)) => {
    const results = await alternate({ ours: () => run(options), synced: () => synced.events(options) });
    row(`${work}; Channels, synced`, pick(results.ours, "rate"), pick(results.synced, "rate"));
  };
  await versus("Events/s, one publish at a time", SINGLE);
  await versus("Events/s of 64 KiB", LARGE);
  await versus("Events/s over 100 event keys (peer: one)", { ...LOADED, seconds: 1, key: "bench.plain.", keys: 100 });

  const sinks = Array.from({ length: 10 }, (_, index) => `sink${index}`);
  const wide = await startBusbar(
    Object.assign(
      {},
      driver,
      sink("ordered", "bench.ordered", { ordered: true }),
      ...sinks.map((id) => sink(id, "bench.wide")),
    ),
  );
  const ordered = { ...LOADED, seconds: 1, key: "bench.ordered", sinks: ["ordered"] };
  await versus("Ordered events/s, 100 partition keys (peer: unordered)", { ...ordered, partitions: 100 }, wide.events);
  await versus("Ordered events/s, one partition key (peer: unordered)", { ...ordered, partitions: 1 }, wide.events);
  await versus("Events/s to each of 10 subscribers (peer: one)", { ...LOADED, key: "bench.wide", sinks }, wide.events);
  await closeAll({ ...contestants, wide });
}

export async function http() {
  const busbar = await startBusbar(provider("bench"), { http: "0" });
  const { token } = await busbar.bus.call("kernel.token.create", { roles: ["admin"] });
  const url = `${(await busbar.status()).http.url}/api/workspaces/default/capabilities/bench.echo`;
  const contestants = { ours: { url, token, close: () => busbar.close() }, web: await peerHttp() };
  const results = await each(contestants, async (contestant) => {
    const headers = { authorization: `Bearer ${contestant.token}`, "content-type": "application/json" };
    const result = await autocannon({
      url: contestant.url,
      method: "POST",
      headers,
      body: JSON.stringify(payloadOf(200)),
      connections: 64,
      duration: 3,
    });
    if (result.non2xx + result.errors > 0)
      throw new Error(`${contestant.url} failed: ${JSON.stringify(result.statusCodeStats)}`);
    return result["2xx"] / result.duration;
  });
  row("HTTP requests/s with a token, 64 connections; moleculer-web", results.ours, results.web, { atLeast: 1 });
  await closeAll(contestants);
}
