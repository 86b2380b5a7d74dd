import { fork, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { findNatsServer } from "../../dist/kernel/broker/binary.js";
import { end, until, writeProject } from "../support/standalone.mjs";
import { publishedAndHandled } from "./load.mjs";

/** Starts a nats-server, the binary that Busbar embeds, and a process for each role on it. */
async function startPeer(roles, { sync = false } = {}) {
  const dir = writeProject({
    "nats.conf": `listen: "127.0.0.1:-1"\nports_file_dir: "."\njetstream { store_dir: "store"${sync ? ", sync_interval: always" : ""} }\n`,
  });
  const server = spawn(await findNatsServer(process.env.KERNEL_NATS_SERVER), ["--config", "nats.conf"], {
    cwd: dir,
    stdio: "ignore",
  });
  process.on("exit", () => server.kill("SIGKILL"));
  const [url] = await until(
    () =>
      JSON.parse(
        readFileSync(
          join(
            dir,
            readdirSync(dir).find((name) => name.endsWith(".ports")),
          ),
          "utf8",
        ),
      ).nats,
  );
  const children = [];
  for (const role of roles) {
    children.push(fork(new URL("./peer-process.mjs", import.meta.url), [role, url]));
    await once(children.at(-1), "message");
  }
  return {
    async ask(role, method, input) {
      const child = children[roles.indexOf(role)];
      child.send({ method, input });
      return (await once(child, "message"))[0].result;
    },
    async close() {
      await Promise.all([...children, server].map((child) => end(child, "SIGKILL")));
      rmSync(dir, { recursive: true });
    },
  };
}

/** `kind` is `moleculer`, `nats` or `ipc`. */
export async function peerCalls(kind) {
  const { ask, close } = await startPeer(kind === "ipc" ? ["ipc-driver"] : [`${kind}-provider`, `${kind}-driver`]);
  return { close, calls: (options) => ask(`${kind}-driver`, "run", options) };
}

export async function peerEvents({ sync }) {
  const { ask, close } = await startPeer(["channels-subscriber", "channels-driver"], { sync });
  const events = (options) =>
    publishedAndHandled(
      () => ask("channels-driver", "run", options),
      (count) => ask("channels-subscriber", "reach", count),
    );
  return { close, events };
}

export async function peerHttp() {
  const { ask, close } = await startPeer(["moleculer-provider", "moleculer-web"]);
  return { close, url: await ask("moleculer-web", "url"), token: "secret" };
}
