import type { ChildProcess } from "node:child_process";
import { readdir, readFile } from "node:fs/promises";
import type { Readable, Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { execa } from "execa";
import { settlesWithin } from "../../sdk/link/waiting.js";

export interface Child {
  pid: number | undefined;
  stdin: Writable;
  stdout: Readable;
  stderr: Readable;
  /** Resolves to how it ended, such as "exited with code 1", as soon as it has. Its descendants end with it. */
  ended: Promise<string>;
  kill(signal?: NodeJS.Signals): void;
}

export interface ChildOptions {
  cwd: string;
  env: Record<string, string>;
  uid?: number;
  gid?: number;
  /** `NAME=value` from `env`, which no other process has. On Linux it finds descendants that left the process group. */
  mark?: string;
}

/** When its input ends, which only the kernel's death brings about, this kills every process group still listed. */
const REAPER = `trap '' INT TERM HUP; groups=' '
while read -r change id; do
  case "$change$groups" in
    +*) groups="$groups$id " ;;
    -*" $id "*) groups="\${groups%% $id *} \${groups#* $id }" ;;
  esac
done
for id in $groups; do kill -s KILL -- "-$id" 2>/dev/null; done`;

const HAS_GROUPS = process.platform !== "win32";

/**
 * Starts processes that cannot outlive the kernel, even if it is killed while they hang. Each leads a process group,
 * so that Ctrl-C reaches the kernel alone. Windows has no groups, and ends children with their parent by itself.
 */
export class Children {
  readonly #reaper = HAS_GROUPS
    ? execa("/bin/sh", ["-c", REAPER], {
        detached: true,
        cleanup: false,
        reject: false,
        stdout: "ignore",
        stderr: "ignore",
        cwd: "/",
      })
    : undefined;

  constructor() {
    this.#reaper?.stdin.on("error", () => {});
  }

  spawn(file: string, words: string[], { mark, ...options }: ChildOptions): Child {
    const child = execa(file, words, {
      ...options,
      extendEnv: false,
      detached: HAS_GROUPS,
      cleanup: false,
      buffer: false,
      reject: false,
    });
    const { pid, stdin, stdout, stderr } = child;
    stdin.on("error", () => {});
    if (pid) this.#reaper?.stdin.write(`+ ${pid}\n`);
    let alive = pid !== undefined;

    const exit = new Promise<string>((resolve) => {
      // execa's own promise also waits for the output to close, which a descendant can put off for ever.
      (child as ChildProcess).once("exit", (code, signal) =>
        resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`),
      );
      void child.then((result) => resolve(`could not be started: ${result.originalMessage ?? result.shortMessage}`));
    });
    const ended = exit.then(async (how) => {
      alive = false;
      if (pid && HAS_GROUPS) signalIfAlive(-pid, "SIGKILL");
      if (pid) this.#reaper?.stdin.write(`- ${pid}\n`);
      if (mark) this.#sweep(mark);
      await settlesWithin(Promise.allSettled([finished(stdout), finished(stderr)]), 100);
      for (const stream of [stdin, stdout, stderr]) stream.destroy();
      return how;
    });
    const kill = (signal: NodeJS.Signals = "SIGKILL"): void => {
      if (alive && pid) signalIfAlive(pid, signal);
    };
    return { pid, stdin, stdout, stderr, ended, kill };
  }

  readonly #marks = new Set<string>();
  #sweeping: Promise<void> = Promise.resolve();

  /** Resolves once the strays of every child that has ended are killed. */
  swept(): Promise<void> {
    return this.#sweeping;
  }

  async close(): Promise<void> {
    await this.#sweeping;
    this.#reaper?.stdin.end();
    await this.#reaper;
  }

  /** One pass over the process table serves all the children that ended meanwhile. */
  #sweep(mark: string): void {
    if (process.platform !== "linux") return;
    this.#marks.add(`${mark}\0`);
    this.#sweeping = this.#sweeping.then(async () => {
      const marks = [...this.#marks];
      this.#marks.clear();
      if (marks.length === 0) return;
      for (const pid of (await readdir("/proc").catch(() => [])).filter((name) => /^\d+$/.test(name))) {
        const environment = await readFile(`/proc/${pid}/environ`, "latin1").catch(() => "");
        if (marks.some((each) => environment.includes(each))) signalIfAlive(Number(pid), "SIGKILL");
      }
    });
  }
}

function signalIfAlive(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}
