import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Logger } from "pino";
import { messageOf } from "../../proto/errors.js";
import { pause, settlesWithin } from "../../sdk/link/waiting.js";
import { readLines } from "../logs/lines.js";
import { PACKAGE_ROOT, projectPaths } from "../project/paths.js";
import { identify, isRunning, type ProcessIdentity } from "../project/process-identity.js";
import { readRunFile, writeRunFile } from "../project/run-files.js";
import type { Child, Children } from "../supervisor/children.js";
import { restartDelay } from "../supervisor/restart-policy.js";

export interface EmbeddedOptions {
  dir: string;
  binary: string;
  children: Children;
  logger: Logger;
  /** Those that deploy/nats/busbar.conf asks for. */
  variables: Record<string, string>;
}

const ANY_PORT = -1;
const STABLE_AFTER = 10_000;
/** Its password is random and its file private, and it rebuilds its indexes after any restore or kill. */
const HARMLESS = /Plaintext passwords|state is outdated/i;

/** A nats-server child on a loopback port. It is restarted, on the same port, for as long as the kernel runs. */
export class EmbeddedBroker {
  readonly #stop = new AbortController();
  #child: Child | undefined;
  #port = ANY_PORT;
  #supervising: Promise<void> | undefined;

  constructor(private readonly options: EmbeddedOptions) {}

  get url(): string {
    return `nats://127.0.0.1:${this.#port}`;
  }

  get pid(): number | null {
    return this.#child?.pid ?? null;
  }

  /** Prefers the port of the last run, so that hosts reconnect by themselves. */
  async start(): Promise<void> {
    const last = readRunFile<ProcessIdentity & { port: number }>(this.options.dir, "broker.json");
    // Two servers on one store would corrupt it, and that of a kernel killed a moment ago may still be there.
    while (last?.startedAt && isRunning(last)) {
      try {
        process.kill(last.pid, "SIGKILL");
      } catch {}
      await pause(20);
    }
    await this.#launch(last?.port ?? ANY_PORT).catch((error: unknown) => {
      if (!last) throw error;
      return this.#launch(ANY_PORT);
    });
    this.#supervising = this.#supervise();
  }

  /** Kills a server that no longer answers, so that a new one takes its place. */
  replace(): void {
    this.#child?.kill();
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    const child = this.#child;
    child?.kill("SIGTERM");
    if (child && !(await settlesWithin(child.ended, 3000))) child.kill();
    await this.#supervising;
  }

  async #supervise(): Promise<void> {
    const { logger } = this.options;
    const { signal } = this.#stop;
    for (let crashes = 1; ; crashes++) {
      const startedAt = Date.now();
      const how = await this.#child?.ended;
      this.#child = undefined;
      if (signal.aborted) return;
      if (Date.now() - startedAt > STABLE_AFTER) crashes = 1;
      if (how) logger.error(`The broker ${how}, and is being restarted.`);
      await pause(Math.min(restartDelay(crashes, Math.random()), 5000), signal);
      if (!signal.aborted) await this.#launch(this.#port).catch((error: unknown) => logger.error(messageOf(error)));
    }
  }

  #launch(port: number): Promise<void> {
    const { dir, binary, children, logger, variables } = this.options;
    const paths = projectPaths(dir);
    const file = join(paths.run, "nats.conf");
    writeFileSync(file, configuration(port, variables), { mode: 0o600 });
    const child = children.spawn(binary, ["--config", file, "--store_dir", paths.broker], { cwd: paths.run, env: {} });
    this.#child = child;
    child.stdout.resume();
    const remember = (): void => writeRunFile(dir, "broker.json", { ...identify(child.pid ?? 0), port: this.#port });
    remember();

    return new Promise((resolve, reject) => {
      let lastLine = "";
      readLines(child.stderr, (decode) => {
        lastLine = decode().replace(/^\[\d+\] /, "");
        const listening = /Listening for client connections on .*:(\d+)$/.exec(lastLine);
        if (listening) {
          this.#port = Number(listening[1]);
          remember();
        }
        if (lastLine.endsWith("Server is ready")) resolve();
        logger[/^\[(ERR|WRN)\]/.test(lastLine) && !HARMLESS.test(lastLine) ? "warn" : "debug"](`broker: ${lastLine}`);
      });
      void child.ended.then((how) => reject(new Error(`The broker (${binary}) ${how}: ${lastLine}`)));
    });
  }
}

/** Every write is synced, because NATS's own default of two minutes would lose accepted events in a power cut. */
function configuration(port: number, variables: Record<string, string>): string {
  return `listen: "127.0.0.1:${port}"
logtime: false
# The limits that count are those of the streams.
jetstream { sync_interval: always, max_file_store: 1000TB }
${Object.entries(variables)
  .map(([name, value]) => `${name}: "${value}"`)
  .join("\n")}
${readFileSync(join(PACKAGE_ROOT, "deploy", "nats", "busbar.conf"), "utf8")}`;
}
