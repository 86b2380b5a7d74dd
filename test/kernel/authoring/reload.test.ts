import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { plugin, startKernel, temporaryFolder, until, writeFiles } from "../../support/project.js";

/** The full run is `BUSBAR_RELOADS=200`. */
const RELOADS = Number(process.env.BUSBAR_RELOADS ?? 12);

const HEAP_PROBE = `import { writeFileSync } from "node:fs";
process.on("SIGUSR2", () => { gc(); gc(); writeFileSync("heap.txt", String(process.memoryUsage().heapUsed)); });`;
const WORDS = `import { definePlugin } from "busbar/sdk";
import { writeFileSync } from "node:fs";
import { first } from "./first.ts";
import { second } from "../../library/second.ts";
import third from "./third.json";
export default definePlugin({
  start: () => writeFileSync("state.json", String(Math.random())),
  capabilities: { "words.say": async () => [first, second, third].join(" ") },
});`;

let kernel: Awaited<ReturnType<typeof startKernel>>;
const save = (files) => writeFiles(kernel.dir, files);
const says = (text) => expect.poll(() => kernel.bus.call("words.say")).toBe(text);
const logs = (pattern) => expect.poll(() => kernel.output()).toMatch(pattern);

beforeAll(async () => {
  const dir = temporaryFolder({
    "probe.mjs": HEAP_PROBE,
    "plugins/words/plugin.yaml": { id: "words", version: "1.0.0", capabilities: ["words.say"] },
    "plugins/words/index.ts": WORDS,
    "plugins/words/first.ts": `export const first = "a";`,
    "library/second.ts": `export const second = "b";`,
    "plugins/words/third.json": `"c"`,
  });
  const env = { NODE_OPTIONS: `--expose-gc --import ${pathToFileURL(join(dir, "probe.mjs"))}` };
  kernel = await startKernel(dir, { args: ["--dev"], env });
});

test("a save reloads once, be it code, imported data or a file outside the folder", async () => {
  await says("a b c");
  save({ "plugins/words/first.ts": `export const first = "A";` });
  await says("A b c");
  save({ "library/second.ts": `export const second = "B";` });
  await says("A B c");
  save({ "plugins/words/third.json": `"C"` });
  await says("A B C");
  expect(kernel.output().match(/Reloading/g)).toHaveLength(3);
});

test("a mistake is shown with its file and line, while the old version serves on", async () => {
  save({ "plugins/words/first.ts": `\n\nexport const first = ;` });
  await logs(/serves on. plugins\/words\/first.ts:3:\d+: Unexpected/);
  expect((await kernel.status()).warnings).toEqual([expect.stringMatching(/old code serves on.*first.ts:3/)]);
  save({ "plugins/words/plugin.yaml": "id: [words\nversion: 1.1.0\n" });
  await logs(/plugins\/words\/plugin.yaml:2: /);
  expect(await kernel.bus.call("words.say")).toBe("A B C");

  save({
    "plugins/words/first.ts": `export const first = "mended";`,
    "plugins/words/plugin.yaml": { id: "words", version: "1.1.0", capabilities: ["words.say"] },
  });
  await says("mended B C");
  expect((await kernel.plugin("words")).version).toBe("1.1.0");
});

test("a new folder starts, a list disables it, and a removed one stops", async () => {
  await kernel.json("new", "fresh");
  await kernel.reaches("fresh", "started");
  expect(await kernel.json("call", "fresh.greet", '{"name":"Ada"}')).toEqual({ greeting: "Hello, Ada!" });
  save({ "plugins/disabled.txt": "fresh\n" });
  await kernel.reaches("fresh", "disabled");
  rmSync(join(kernel.dir, "plugins/disabled.txt"));
  await kernel.reaches("fresh", "started");
  rmSync(join(kernel.dir, "plugins/fresh"), { recursive: true });
  await expect.poll(() => kernel.plugin("fresh")).toBeUndefined();
});

test(`after ${RELOADS} reloads the heap is level, and the newest schema applies`, { timeout: 600_000 }, async () => {
  const heapFile = join(kernel.dir, "heap.txt");
  const heap = () => {
    rmSync(heapFile, { force: true });
    kernel.child.kill("SIGUSR2");
    return until(() => existsSync(heapFile) && Number(readFileSync(heapFile, "utf8")));
  };
  // So large that the bounded cache of validators is soon full, and that keeping each version would show.
  const description = (round) => String(round).padEnd(350_000, "x");
  const heaps = [];
  for (let round = 1; round <= RELOADS; round++) {
    const input = { $id: "urn:test:round", const: round, description: description(round) };
    save(plugin("churn", { capabilities: { "churn.ask": { input } } }, `{ capabilities: { "churn.ask": () => 1 } }`));
    await until(() => kernel.bus.call("churn.ask", round));
    if (round % (RELOADS / 4) === 0) heaps.push(await heap());
  }
  await expect.poll(() => kernel.bus.call("churn.ask", RELOADS - 1).catch(({ code }) => code)).toBe("INVALID_INPUT");
  expect(await heap()).toBeLessThan(heaps[1] + 1_500_000);
});
