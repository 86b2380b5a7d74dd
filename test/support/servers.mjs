// Starts nats-servers for kernels to use with --nats, from the configuration files that Busbar ships.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { findNatsServer } from "../../dist/kernel/broker/binary.js";
import { end, ROOT, until, writeProject } from "./standalone.mjs";

/** The variables that `kernel cluster secrets` prints. */
export function clusterSecrets() {
  return parseEnv(
    execFileSync(process.execPath, [join(ROOT, "dist/kernel/cli/main.js"), "cluster", "secrets"], { encoding: "utf8" }),
  );
}

/** Runs a nats-server, and resolves once it is ready. `port` is where clients connect. */
export async function runServer(words, env = {}) {
  const child = spawn(await findNatsServer(process.env.KERNEL_NATS_SERVER), words, {
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const kill = () => child.kill("SIGKILL");
  process.on("exit", kill);
  child.on("exit", () => process.off("exit", kill));
  let log = "";
  child.stderr.on("data", (chunk) => {
    log = (log + chunk).slice(-100_000);
  });
  await until(() => log.includes("Server is ready") || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`nats-server did not start:\n${log}`);
  return { child, port: Number(/client connections on .*:(\d+)/.exec(log)[1]), log: () => log };
}

/** One server with JetStream. `env` is what a kernel needs to use it. `config` is the text of its configuration. */
export async function startServer({ config = "include busbar.conf", files = {} } = {}) {
  const secrets = clusterSecrets();
  const dir = writeProject({
    ...files,
    "server.conf": config,
    "busbar.conf": readFileSync(join(ROOT, "deploy/nats/busbar.conf"), "utf8"),
  });
  const words = [
    "--config",
    join(dir, "server.conf"),
    "--jetstream",
    "--store_dir",
    dir,
    "--addr",
    "127.0.0.1",
    "--port",
    "-1",
  ];
  const { child, port } = await runServer(words, secrets);
  const stop = () => end(child, "SIGKILL").then(() => rmSync(dir, { recursive: true, force: true }));
  return { port, env: { ...secrets, KERNEL_NATS: `nats://127.0.0.1:${port}` }, stop };
}

/** Three servers, from deploy/nats/cluster.conf. A server's `start` runs it again after a kill. */
export async function startCluster() {
  const secrets = clusterSecrets();
  const dir = writeProject({});
  const ports = await freePorts(9);
  const address = (index) => `127.0.0.1:${ports[index]}`;
  const routes = [3, 4, 5].map((index) => `nats://route:${secrets.BUSBAR_ROUTE_PASSWORD}@${address(index)}`);
  const servers = [0, 1, 2].map((index) => {
    const values = {
      BUSBAR_SERVER_NAME: `nats-${index + 1}`,
      BUSBAR_LISTEN: address(index),
      BUSBAR_CLUSTER_LISTEN: address(index + 3),
      BUSBAR_MONITOR: address(index + 6),
      BUSBAR_STORE: join(dir, String(index)),
      BUSBAR_ROUTES: routes,
    };
    const env = {
      ...secrets,
      ...Object.fromEntries(Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)])),
    };
    const server = {
      name: values.BUSBAR_SERVER_NAME,
      monitor: (page) =>
        fetch(`http://${address(index + 6)}/${page}`, { signal: AbortSignal.timeout(2000) }).then((response) =>
          response.json(),
        ),
      start: async () =>
        Object.assign(server, await runServer(["--config", join(ROOT, "deploy/nats/cluster.conf")], env)),
    };
    return server;
  });
  await Promise.all(servers.map((server) => server.start()));
  return {
    servers,
    env: { ...secrets, KERNEL_NATS: [0, 1, 2].map((index) => `nats://${address(index)}`).join(",") },
    async stop() {
      await Promise.all(servers.map(({ child }) => end(child, "SIGKILL")));
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

/** Below the range that the system hands out, so that no other process takes one while its server is down. */
async function freePorts(count) {
  const ports = new Set();
  while (ports.size < count) {
    const listener = createServer().listen(20_000 + Math.floor(Math.random() * 10_000), "127.0.0.1");
    if (await once(listener, "listening").catch(() => false)) ports.add(listener.address().port);
    await new Promise((resolve) => listener.close(resolve));
  }
  return [...ports];
}
