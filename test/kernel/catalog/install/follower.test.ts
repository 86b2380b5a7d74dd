import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { connect } from "nats";
import { beforeAll, expect, test } from "vitest";
import { findNatsServer } from "../../../../kernel/broker/binary.js";
import { cleanUp, startKernel, startProject, temporaryFolder, until, writeFiles } from "../../../support/project.js";
import { archive, release } from "./releases.js";

type Node = Awaited<ReturnType<typeof startProject>>;
let url: string;
let nodes: Node[];

const startNode = () => startProject({ "kernel.yaml": { nats: { url, allowUnenforcedPermissions: true } } });
const versionOn = async (node) => {
  const status = await node.plugin("crm");
  return status?.state === "started" ? status.version : status?.state;
};
const versions = () => Promise.all(nodes.map(versionOn));

/** It fails to start on a node whose project has a file named `allergic`. */
const crm = (version) =>
  archive(
    release(
      "crm",
      version,
      {},
      `async start({ dataDir }) {
        if (fs.existsSync(dataDir + "/../../../allergic")) throw new Error("not on this node");
        record({ step: "start", version: "${version}" });
      },
      stop() { record({ step: "stop", version: "${version}" }); }`,
    ),
  );

beforeAll(async () => {
  const dir = temporaryFolder();
  const words = ["--jetstream", "--addr", "127.0.0.1", "--port", "-1", "--store_dir", dir, "--ports_file_dir", dir];
  const server = execa(await findNatsServer(process.env.KERNEL_NATS_SERVER), words, { reject: false });
  cleanUp(async () => {
    server.kill();
    await server;
  });
  const portsFile = () => join(dir, readdirSync(dir).find((name) => name.endsWith(".ports")) as string);
  url = await until(() => JSON.parse(readFileSync(portsFile(), "utf8")).nats[0]);
  nodes = [await startNode()];
  await nodes[0].json("plugin", "install", crm("1.0.0"));
  nodes.push(...(await Promise.all([startNode(), startNode()])));
});

test("a new node takes its plugins from the cluster", async () => {
  expect(await versions()).toEqual(["1.0.0", "1.0.0", "1.0.0"]);
});

test("the others follow an upgrade, one at a time", async () => {
  await nodes[1].json("plugin", "install", crm("1.1.0"));
  const spanOn = (node) =>
    node
      .records("crm")
      .filter(({ step, version }) => `${step} ${version}` !== "start 1.0.0")
      .map(({ at }) => at);
  await until(() => nodes.every((node) => spanOn(node).length === 2));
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
  nodes[2] = await startKernel(nodes[2].dir);
  await expect.poll(versions).toEqual([undefined, undefined, undefined]);
  const leftovers = nodes.flatMap(({ dir }) => [join(dir, ".kernel/installed/crm"), join(dir, ".kernel/data/crm")]);
  await expect.poll(() => leftovers.filter((path) => existsSync(path))).toEqual([]);

  const nats = await connect({ servers: url });
  cleanUp(() => nats.close());
  expect(await (await nats.jetstream().views.os("busbar_archives")).list()).toEqual([]);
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
