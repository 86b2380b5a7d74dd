import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { afterAll, onTestFinished } from "vitest";
import { stringify } from "yaml";
import { isRunning } from "../../kernel/project/process-identity.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/kernel/cli/main.js");

const fileCleanUps = [];
afterAll(async () => {
  for (const step of fileCleanUps.splice(0).reverse()) await step();
});

/** Runs the step when the current test ends or, if called from `beforeAll`, when the file ends. */
export function cleanUp(step) {
  try {
    onTestFinished(step);
  } catch {
    fileCleanUps.push(step);
  }
}

/** Waits until the check gives a truthy value, and returns it. A check that throws is tried again. */
export async function until(check, timeout = 40_000) {
  const deadline = Date.now() + timeout;
  let failure: unknown;
  for (;;) {
    try {
      const value = await check();
      if (value) return value;
    } catch (error) {
      failure = error;
    }
    if (Date.now() > deadline) throw new Error(`Never came true: ${check}`, { cause: failure });
    await new Promise((resolve) => setTimeout(resolve, 40));
  }
}

export function temporaryFolder(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "busbar-test-")));
  cleanUp(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
  writeFiles(dir, files);
  return dir;
}

/** Writes text and bytes as they are, and anything else as YAML. */
export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(join(dir, name), isRaw ? content : stringify(content));
  }
}

const RECORDER = `const record = (fields) => fs.appendFileSync("../../records.jsonl", JSON.stringify({ plugin: process.env.BUSBAR_PLUGIN, pid: process.pid, at: Date.now(), ...fields }) + "\\n");`;

/** What a project's plugins have passed to `record`, in order; with an id, only that plugin's. */
export function records(dir, id = undefined) {
  const file = join(dir, "records.jsonl");
  const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n").slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line)).filter((each) => id === undefined || each.plugin === id);
}

export function isAlive(pid) {
  return isRunning({ pid });
}

/**
 * The files of a plugin in `plugins/<id>/`. `definition` is the source of its object, with `sdk`, `fs` and
 * `record(fields)` in scope.
 */
export function plugin(id, manifest = {}, definition = "{}", folder = `plugins/${id}`) {
  return {
    [`${folder}/plugin.yaml`]: { id, version: "1.0.0", ...manifest },
    [`${folder}/index.ts`]: `import * as sdk from "busbar/sdk";\nimport * as fs from "node:fs"; ${RECORDER}\nexport default sdk.definePlugin(${definition});\n`,
  };
}

/** Runs the built command line. It never rejects: look at `exitCode`, `stdout` and `stderr`. */
export function cli(dir, args, options = {}) {
  return execa(process.execPath, [CLI, ...args], { cwd: dir, reject: false, ...options });
}

/** Writes the files into a new project and runs `kernel start` there. See `startKernel`. */
export function startProject(files, options = {}) {
  return startKernel(temporaryFolder(files), options);
}

/** Runs `kernel start` in a project, with HTTP off unless `http` is given, and waits until it is ready. */
export async function startKernel(dir, { http = "off", args = [], env = {}, ready = true, detached = false } = {}) {
  const { connect } = await import("busbar");
  const child = cli(dir, ["start", "--http", String(http), ...args], {
    env: { ...outsideBroker(dir), ...env },
    detached,
    buffer: false,
    stdin: "ignore",
    forceKillAfterDelay: 60_000,
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      output = (output + chunk).slice(-2_000_000);
    });
  }
  let bus: Awaited<ReturnType<typeof connect>>;
  const stop = async (signal = "SIGTERM") => {
    await bus?.close();
    child.kill(signal);
    return await child;
  };
  cleanUp(() => stop());

  await until(async () => {
    if (child.exitCode !== null) return true;
    bus ??= await connect({ dir });
    return !ready || (await bus.call("kernel.status")).ready;
  }, 60_000).catch((cause) => {
    throw new Error(`The kernel never became ready:\n${output}`, { cause });
  });
  if (child.exitCode !== null) throw new Error(`The kernel exited:\n${output}`);

  const status = () => bus.call("kernel.status");
  const pluginStatus = async (id) => (await status()).plugins.find((each) => each.id === id);
  return {
    dir,
    child,
    bus,
    stop,
    status,
    /** One plugin's part of the status. */
    plugin: pluginStatus,
    /** Waits until the plugin is in the state, and returns its status. */
    reaches: (id, state) =>
      until(async () => {
        const current = await pluginStatus(id);
        return current?.state === state && current;
      }),
    records: (id = undefined) => records(dir, id),
    /** Waits until the plugin has made at least this many records, and returns them. */
    recorded: (id, count) => until(() => records(dir, id).length >= count && records(dir, id)),
    /** Waits until the plugin has at least this many dead letters, and returns them. */
    deadLetters: (id, count) =>
      until(async () => {
        const { letters } = await bus.call("kernel.dlq.list", { plugin: id });
        return letters.length >= count && letters;
      }),
    /** Waits until no event waits for the plugin. */
    drained: (id) => until(async () => (await pluginStatus(id)).backlog === 0),
    /** All that the kernel has printed. */
    output: () => output,
    cli: (...words) => cli(dir, words),
    /** Runs a command with `--json`, and returns what it printed. Throws if it fails. */
    async json(...words) {
      const result = await cli(dir, [...words, "--json"]);
      if (result.exitCode !== 0) throw new Error(`kernel ${words.join(" ")} failed: ${result.stderr}`);
      return JSON.parse(result.stdout);
    },
  };
}

/** Under `npm run test:containers`, every kernel uses one outside server, each project in a namespace of its own. */
function outsideBroker(dir) {
  const variables = process.env.BUSBAR_TEST_BROKER;
  return variables && { ...JSON.parse(variables), KERNEL_NAMESPACE: basename(dir).toLowerCase() };
}
