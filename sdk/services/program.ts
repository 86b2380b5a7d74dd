import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { messageOf } from "../../proto/errors.js";
import { type Boot, heartbeatInterval, type ServiceAccess } from "../../proto/lifecycle.js";
import { formatDuration } from "../../proto/quantities.js";
import { pause } from "../link/waiting.js";
import { isReachable } from "./requests.js";

/**
 * A manifest's `command`, run as a child of the instance. They share their fate: when the program exits or hangs the
 * instance exits, and the kernel's supervision does the rest.
 */
export class Program {
  readonly #stopping = new AbortController();

  /** Resolves once the program answers on its port. */
  static async start([file = "", ...words]: string[], boot: Boot, access: ServiceAccess): Promise<Program> {
    const port = await freePort();
    const env = {
      ...process.env,
      PORT: String(port),
      BUSBAR_DATA_DIR: boot.dataDir,
      BUSBAR_SIGNING_SECRET: access.secret,
      ...(access.url ? { BUSBAR_URL: access.url, BUSBAR_TOKEN: access.token } : {}),
    };
    const child = spawn(file, words, { cwd: boot.dir, env, stdio: ["ignore", "inherit", "inherit"] });
    await once(child, "spawn").catch((error: unknown) => {
      throw new Error(`${file} cannot be run: ${messageOf(error)}. Install it, or correct "command" in ${boot.file}.`);
    });
    const program = new Program(child, `http://127.0.0.1:${port}`);
    while (!(await isReachable(program.url, 1000))) await pause(25);
    void program.#watch(boot);
    return program;
  }

  private constructor(
    private readonly child: ChildProcess,
    readonly url: string,
  ) {
    child.once("exit", (code, signal) => {
      if (this.#stopping.signal.aborted) return;
      if (signal) process.stderr.write(`${child.spawnfile} was killed by ${signal}.\n`);
      process.exit(code ?? 1);
    });
  }

  /** If the program ignores the signal, the kernel kills both at the stop timeout. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.child.kill("SIGTERM");
    await once(this.child, "exit");
  }

  async #watch({ manifest: { supervision } }: Boot): Promise<void> {
    const { signal } = this.#stopping;
    for (
      let answeredAt = Date.now(), misses = 0;
      !signal.aborted;
      await pause(heartbeatInterval(supervision, true), signal)
    ) {
      // It takes two misses, so that a pause of this process is not held against the program.
      misses = (await isReachable(this.url, supervision.hangAfter / 2)) ? 0 : misses + 1;
      if (misses === 0) answeredAt = Date.now();
      if (misses < 2 || Date.now() - answeredAt < supervision.hangAfter || signal.aborted) continue;
      process.stderr.write(
        `${this.child.spawnfile} has not answered within its hangAfter of ${formatDuration(supervision.hangAfter)}.\n`,
      );
      process.exit(1);
    }
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}
