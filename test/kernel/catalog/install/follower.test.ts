import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { connect } from "nats";
import { beforeAll, expect, test } from "vitest";
import { cleanUp, startKernel, startProject, until, writeFiles } from "../../../support/project.js";
import { startServer } from "../../../support/servers.mjs";
import { archive, release } from "./releases.js";

type Node = Awaited<ReturnType<typeof startProject>>;
let server: Awaited<ReturnType<typeof startServer>>;
let nodes: Node[];

const startNode = () => startProject({}, { env: server.env });
const versionOn = async (node) => {
  const status = await node.plugin("crm");
  return status?.state === "started" ? status.version : status?.state;
};
const versions = () => Promise.all(nodes.map(versionOn));

/** It fails to start on a node whose project has a file named `allergic`. */
const crm = (version, { pattern = "deal.*", files = {} } = {}) =>
  archive({
    ...files,
    ...release(
      "crm",
      version,
      { subscribes: [pattern] },
      `events: { "${pattern}": async ({ payload }) => record({ deal: payload }) },
      async start({ dataDir }) {
        if (fs.existsSync(dataDir + "/../../../allergic")) throw new Error("not on this node");
        record({ step: "start", version: "${version}" });
      },
      stop() { record({ step: "stop", version: "${version}" }); }`,
    ),
  });

beforeAll(async () => {
  server = await startServer();
  cleanUp(() => server.stop());
  nodes = [await startNode()];
  // Large enough for the broker's flow control to take part.
  await nodes[0].json("plugin", "install", crm("1.0.0", { files: { bulk: randomBytes(6e6).toString("base64") } }));
  nodes.push(...(await Promise.all([startNode(), startNode()])));
});

test("a new node takes its plugins from the cluster", async () => {
  expect(await versions()).toEqual(["1.0.0", "1.0.0", "1.0.0"]);
});

test("the others follow an upgrade, one at a time, and no call or event suffers", async () => {
  let published = 0;
  let isRunning = true;
  const traffic = (async () => {
    while (isRunning)
      await Promise.all([nodes[0].bus.call("crm.version"), nodes[2].bus.publish("deal.won", published++)]);
  })();
  await nodes[1].json("plugin", "install", crm("1.1.0", { pattern: "deal.>" }));
  const spanOn = (node) =>
    node
      .records("crm")
      .filter(({ step, version }) => step && `${step} ${version}` !== "start 1.0.0")
      .map(({ at }) => at);
  await until(() => nodes.every((node) => spanOn(node).length === 2));
  isRunning = false;
  await traffic;
  const deals = () => new Set(nodes.flatMap((node) => node.records("crm").flatMap(({ deal }) => deal ?? [])));
  await expect.poll(() => deals().size).toBe(published);
  expect((await nodes[0].status()).deadLetters).toBe(0);

  const moments = nodes
    .map(spanOn)
    .sort(([left], [right]) => left - right)
    .flat();
  expect(moments).toEqual(moments.toSorted((left, right) => left - right));
  expect(await versions()).toEqual(["1.1.0", "1.1.0", "1.1.0"]);
});

test("a node on which an upgrade fails keeps its version and says so, until a rollback", async () => {
  writeFiles(nodes[2].dir, { allergic: "" });
  await expect(nodes[2].json("plugin", "install", crm("1.2.0"))).rejects.toThrow("not on this node");
  await nodes[0].json("plugin", "install", crm("1.3.0"));
  const warnings = async () => (await nodes[2].status()).warnings.filter((text) => text.includes("crm"));
  await expect.poll(warnings).toEqual([expect.stringMatching(/could not move to crm 1.3.0.*not on this node/)]);
  await expect.poll(versions).toEqual(["1.3.0", "1.3.0", "1.1.0"]);

  await nodes[1].json("plugin", "rollback", "crm");
  await expect.poll(warnings).toEqual([]);
  await expect.poll(versions).toEqual(["1.1.0", "1.1.0", "1.1.0"]);
});

test("an uninstall reaches every node, even one that was away, and empties the object store", async () => {
  await nodes[2].stop();
  await nodes[0].json("plugin", "uninstall", "crm", "--purge");
  nodes[2] = await startKernel(nodes[2].dir, { env: server.env });
  await expect.poll(versions).toEqual([undefined, undefined, undefined]);
  const leftovers = nodes.flatMap(({ dir }) => [join(dir, ".kernel/installed/crm"), join(dir, ".kernel/data/crm")]);
  await expect.poll(() => leftovers.filter((path) => existsSync(path))).toEqual([]);

  const nats = await connect({
    servers: server.env.KERNEL_NATS,
    user: "kernel",
    pass: server.env.BUSBAR_KERNEL_PASSWORD,
  });
  cleanUp(() => nats.close());
  const { state } = await (await nats.jetstreamManager()).streams.info("OBJ_busbar_archives");
  expect(state.bytes).toBeLessThan(10_000);
});

test("the turn of a node that dies during an upgrade expires", async () => {
  await nodes[0].bus.call("kernel.plugin.install", { source: archive(release("slow", "1.0.0")) });
  const hanging = release("slow", "2.0.0", {}, "start() { record({}); return new Promise(() => {}); }");
  nodes[0].bus.call("kernel.plugin.install", { source: archive(hanging) }).catch(() => {});
  await nodes[0].recorded("slow", 1);
  await nodes[0].stop("SIGKILL");
  await nodes[1].json("plugin", "install", archive(release("slow", "3.0.0")));
  expect(await nodes[1].plugin("slow")).toMatchObject({ version: "3.0.0", state: "started" });
});
