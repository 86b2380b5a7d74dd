import { randomBytes } from "node:crypto";
import { resolve } from "node:path";
import { CapabilityError, messageOf } from "../proto/errors.js";
import { HOST } from "../proto/keys.js";
import type { Welcome } from "../proto/lifecycle.js";
import { PROTOCOL_VERSION } from "../proto/versions.js";
import type { Bus } from "../sdk/api/bus.js";
import type { Untyped } from "../sdk/api/registry.js";
import { Client } from "../sdk/client.js";
import { Link } from "../sdk/link/link.js";
import { pause } from "../sdk/link/waiting.js";
import { type HostConnection, lockHolder, readRunFile } from "./project/run-files.js";

/** A host's connection to a running kernel. It reconnects by itself, also after the kernel restarts. */
export interface Connection extends Bus {
  /** Waits briefly for unconfirmed events, and disconnects. Safe to repeat. */
  close(): Promise<void>;
}

const STARTUP_PATIENCE = 30_000;

/** Reaches the kernel that runs in a project, waiting if it is just starting. Rejects with `UNAVAILABLE` if none does. */
export async function connect(options: { dir?: string } = {}): Promise<Connection> {
  const dir = resolve(options.dir ?? process.env.KERNEL_DIR ?? ".");
  const found = await findKernel(dir);
  const self = { plugin: HOST, instance: randomBytes(6).toString("hex") };
  const link = await Link.open({ ...found, self }).catch((cause: unknown) => {
    throw new CapabilityError(
      "UNAVAILABLE",
      `The broker at ${found.broker.url} cannot be reached: ${messageOf(cause)}. See the kernel's log.`,
      { cause },
    );
  });
  const client = new Client(link);
  try {
    client.salt = (await client.askKernel<Welcome>("$hello", { protocol: PROTOCOL_VERSION }, 10_000)).salt;
  } catch (error) {
    await link.close();
    throw error;
  }
  return {
    call: (key, input?, callOptions?): Untyped => client.call(key, input, callOptions),
    callAll: (key, input?, callOptions?) => client.callAll(key, input, callOptions),
    publish: (key, payload?, publishOptions?) => client.publish(key, payload, publishOptions),
    tail: (pattern, listener, tailOptions) => client.tail(pattern, listener, tailOptions),
    async close() {
      await client.flush(2000);
      await link.close();
    },
  };
}

async function findKernel(dir: string): Promise<HostConnection> {
  for (const deadline = Date.now() + STARTUP_PATIENCE; ; await pause(25)) {
    const found = readRunFile<HostConnection>(dir, "connection.json");
    const holder = lockHolder(dir);
    if (!holder)
      throw new CapabilityError(
        "UNAVAILABLE",
        `No kernel is running in ${dir}. Start one there with "kernel start", or name another project with --dir.`,
      );
    if (found) return found;
    if (Date.now() > deadline)
      throw new CapabilityError(
        "UNAVAILABLE",
        `Process ${holder.pid} is using ${dir}, but serves no kernel yet. Try again later.`,
      );
  }
}
