// Runs real kernels from scripts that are not under the test runner: the chaos runs and the benchmark.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, openSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A new temporary project. Anything that is not text is written as JSON, which is also YAML. */
export function writeProject(files) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "busbar-run-")));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return dir;
}

/** Runs `kernel start`, with its output appended to `kernel.log` in the project. */
export function spawnKernel(
  dir,
  { root = ROOT, http = "off", env = {}, output = openSync(join(dir, "kernel.log"), "a") } = {},
) {
  const words = [join(root, "dist/kernel/cli/main.js"), "start", "--dir", dir, "--http", http];
  const child = spawn(process.execPath, words, { env: { ...process.env, ...env }, stdio: ["ignore", output, output] });
  const kill = () => child.kill("SIGKILL");
  process.on("exit", kill);
  child.on("exit", () => process.off("exit", kill));
  return child;
}

export async function end(child, signal = "SIGTERM") {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, "exit");
}

/** Waits until the check gives a truthy value, and returns it. A check that throws is tried again. */
export async function until(check, timeout = 40_000, interval = 40) {
  let failure = null;
  for (const deadline = Date.now() + timeout; Date.now() < deadline; await pause(interval)) {
    try {
      const value = await check();
      if (value) return value;
    } catch (error) {
      failure = error;
    }
  }
  throw new Error(`Never came true: ${check}`, { cause: failure });
}

/** Resident bytes of a process. Linux only. */
export function memoryOf(pid) {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) * 1024;
}

/** Numbers in [0, 1) that depend on the seed alone. */
export function seededRandom(seed) {
  let state = seed >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return ((state ^ (state >>> 15)) >>> 0) / 2 ** 32;
  };
}
