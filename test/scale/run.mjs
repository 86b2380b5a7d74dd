// npm run test:scale -- [--sizes 10000,100000]
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { execa } from "execa";
import { connect } from "../../dist/kernel/index.js";
import { end, memoryOf, ROOT, spawnKernel, until, writeProject } from "../support/standalone.mjs";

const MAX_ADDED_MEMORY = 100e6;
const KEYS = 5;
const PATIENCE = 1_800_000;

const { values } = parseArgs({ options: { sizes: { type: "string", default: "10000,100000" } } });
const results = {};
for (const size of values.sizes.split(",").map(Number)) results[size.toLocaleString("en")] = await measure(size);

const columns = Object.values(results);
const row = (name, cells) => console.log(name.padEnd(34) + cells.map((cell) => cell.padStart(12)).join(""));
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
row("dead letters", Object.keys(results));
for (const name of Object.keys(columns[0].times))
  row(
    name,
    columns.map(({ times }) => `${times[name].toFixed(times[name] < 1 ? 3 : 1)} s`),
  );
row(
  "kernel's added memory, at its peak",
  columns.map(({ added }) => `${Math.round(added / 1e6)} MB`),
);
if (columns.some(({ added }) => added > MAX_ADDED_MEMORY)) {
  console.error("FAILED. The kernel grew by more than 100 MB.");
  process.exitCode = 1;
}

/** Makes the letters in a new project, and times the command line on them. */
async function measure(size) {
  const dir = writeProject({
    "plugins/sink/plugin.json": { id: "sink", version: "1.0.0", subscribes: { "scale.*": { attempts: 1 } } },
    "plugins/sink/index.js": `import { existsSync } from "node:fs";
      const isMended = existsSync("mended");
      export default { events: { "scale.*": ({ key, payload }) => {
        if (!isMended) throw new Error(key + " cannot book order " + payload.number);
      } } };`,
  });
  const kernel = spawnKernel(dir);
  const bus = await until(() => connect({ dir }));
  const cli = async (...words) =>
    (
      await execa(process.execPath, [join(ROOT, "dist/kernel/cli/main.js"), "dlq", ...words], {
        cwd: dir,
        maxBuffer: 2 ** 29,
      })
    ).stdout;
  const times = {};
  const timed = async (name, expected, action) => {
    console.error(`${size}: ${name}`);
    const startedAt = performance.now();
    const count = await action();
    times[name] = (performance.now() - startedAt) / 1000;
    if (count !== expected) throw new Error(`${name} counted ${count}, and not ${expected}.`);
  };
  try {
    await until(async () => (await bus.call("kernel.status")).ready);
    // The baseline is the idle kernel, so raising a notice for each letter counts towards its growth too.
    const baseline = memoryOf(kernel.pid);
    writeFileSync(`/proc/${kernel.pid}/clear_refs`, "5");
    let notices = 0;
    await bus.tail("kernel.deadletter.created", () => notices++);
    await timed("failing, with a notice for each", true, async () => {
      for (let first = 0; first < size; first += 1000) {
        const numbers = Array.from({ length: Math.min(1000, size - first) }, (_, index) => first + index);
        const keyOf = (number) => `scale.${"abcdefgh"[number % KEYS]}`;
        await Promise.all(numbers.map((number) => bus.publish(keyOf(number), { number, text: "x".repeat(170) })));
      }
      return until(
        async () => notices >= size && (await bus.call("kernel.status")).deadLetters === size,
        PATIENCE,
        250,
      );
    });

    const page = async (query) => (await bus.call("kernel.dlq.list", { ...query, limit: 100 })).letters.length;
    await timed("a page of 100 from the middle", 100, () => page({ after: String(Math.floor(size / 2)) }));
    await timed("a page of the newest 100", 100, () => page({ newestFirst: true }));
    await timed("dlq list", size, async () => (await cli("list")).split("\n").length - 1);
    await timed("dlq groups", size, async () =>
      JSON.parse(await cli("groups", "--json")).reduce((sum, { count }) => sum + count, 0),
    );
    writeFileSync(join(dir, "plugins/sink/mended"), "");
    await bus.call("kernel.plugin.restart", { id: "sink" });
    await timed(
      "dlq replay --all --wait",
      size,
      async () => JSON.parse(await cli("replay", "--all", "--wait", "--json")).succeeded,
    );
    const { deadLetters } = await bus.call("kernel.status");
    if (deadLetters > 0) throw new Error(`${deadLetters} dead letters are left after the replay.`);

    const peak = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${kernel.pid}/status`, "utf8"))[1]) * 1024;
    return { times, added: peak - baseline };
  } finally {
    await bus.close();
    await end(kernel);
    rmSync(dir, { recursive: true, force: true });
  }
}
