import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { cli, plugin, ROOT, startProject, temporaryFolder, writeFiles } from "../../support/project.js";

const text = { type: "string" };
const object = (properties, required = Object.keys(properties)) => ({ type: "object", required, properties });
const tree = { ...object({ name: text, children: { type: "array", items: { $ref: "#" } } }, ["name"]), title: "Tree" };

const PROJECT = {
  "plugins/crm/plugin.yaml": {
    id: "crm",
    version: "1.0.0",
    capabilities: {
      "crm.close": {
        input: object({ dealId: text, note: text }, ["dealId"]),
        output: object({ closed: { type: "boolean" } }),
      },
      "crm.loose": { input: { type: "object", required: ["dealId"] } },
      "crm.free": {},
      "crm.tree": { input: tree, output: { $ref: "#/$defs/stage", $defs: { stage: { enum: ["won", "lost"] } } } },
      "crm.pair": {
        input: { type: "array", prefixItems: [text, { type: "number" }], minItems: 2, items: false },
        output: { oneOf: [object({ ok: { const: true } }), { type: "null" }] },
      },
    },
    calls: ["host.clock", "mail.*"],
    publishes: {
      "crm.closed": { schema: object({ dealId: text }) },
      "crm.lost": { schema: object({ dealId: text, why: text }) },
      "audit.*": { schema: object({ who: text }) },
    },
    subscribes: ["crm.*", "crm.lost", "audit.login", "host.tick", "kernel.plugin.started", "resources.stage.created"],
    resources: { stage: { schema: object({ rank: { type: "integer" } }) } },
  },
  "plugins/crm/index.ts": `import { definePlugin } from "busbar/sdk";
export default definePlugin({
  async start(plugin) {
    const { closed }: { closed: boolean } = await plugin.call("crm.close", { dealId: "d" }, { timeout: 5 });
    await plugin.call("crm.free");
    await plugin.call("crm.loose", { dealId: 1, more: closed });
    await plugin.call("crm.tree", { name: "a", children: [{ name: "b" }] });
    (await plugin.call("crm.pair", ["a", 1]))?.ok;
    await Promise.all([plugin.call("host.clock"), plugin.call("mail.send", 1), plugin.call("kernel.status")]);
    await plugin.call("resources.create", { kind: "stage", name: "won", spec: { rank: 1 } });
    await plugin.publish("audit.logout", { who: "ada" });
    await plugin.call("crm.clsoe", { dealId: "d" }); // wrong
    await plugin.call("crm.close"); // wrong
    await plugin.call("crm.close", { dealId: 7 }); // wrong
    await plugin.call("crm.close", { dealId: "d", nite: "x" }); // wrong
    await plugin.call("crm.loose", {}); // wrong
    await plugin.call("crm.tree", { name: "a", children: [{ name: 1 }] }); // wrong
    await plugin.call("crm.pair", [1, "a"]); // wrong
    (await plugin.call("crm.close", { dealId: "d" })).open; // wrong
    (await plugin.callAll("crm.close", { dealId: "d" }))[0]?.data?.open; // wrong
    await plugin.call("resources.create", { kind: "stage", name: "won", spec: { rank: "first" } }); // wrong
    await plugin.publish("crm.*", { dealId: "d" }); // wrong
    await plugin.publish("audit.logout", { who: 1 }); // wrong
  },
  capabilities: {
    "crm.close": async ({ dealId }, ctx) => {
      await ctx.publish("crm.closed", { dealId }, { onSuccess: true });
      await ctx.publish("crm.closde", { dealId }); // wrong
      await ctx.publish("crm.lost", { dealId }); // wrong
      await ctx.publish("crm.closed"); // wrong
      await ctx.call("crm.close", {}); // wrong
      dealId.toFixed(); // wrong
      return { closed: true };
    },
    "crm.tree": () => "drawn", // wrong
  },
  events: {
    "crm.*": ({ payload }) => payload.dealId.length,
    "crm.lost": ({ payload }) => payload.because, // wrong
    "audit.login": ({ payload }) => payload.when, // wrong
    "host.tick": ({ payload }) => payload.anything,
    "kernel.plugin.started": ({ payload }) => payload.plugin,
    "resources.stage.created": ({ payload }) => payload.name.length,
  },
  reconcile: { stage: ({ spec }) => spec.rank.length }, // wrong
});
definePlugin({ capabilities: { "crm.clsoe": () => 1 } }); // wrong
definePlugin({ events: { "crm.closed": () => 1 } }); // wrong
definePlugin({ reconcile: { stgae: () => 1 } }); // wrong
`,
};

const ENTRY_POINTS = `import { CapabilityError, connect, createKernel, type KernelStatus } from "busbar";
import { type Bus, definePlugin } from "busbar/sdk";
import { testPlugin } from "busbar/testing";
const definition = definePlugin({ health: () => ({ ok: true }) });
const kernel = await createKernel({ http: false, plugins: ["more", { manifest: { id: "a", version: "1" }, definition }] });
const buses: Bus[] = [kernel, await connect({ dir: "." })];
const status: KernelStatus = await kernel.call("kernel.status");
await kernel.publish("host.tick", status, { delay: "1m" });
const crm = await testPlugin(new URL(import.meta.url), { standIns: { "host.clock": (_, ctx) => ctx.workspace, "crm.close": () => ({ closed: true }) } });
const texts: string[] = [(await crm.waitForEvent("crm.*")).key, (await crm.waitForDeadLetter()).error.message, new CapabilityError("A", "b").code];
await createKernel({ logLevel: "loud" }); // wrong
await kernel.call("crm.close", { dealId: 1 }); // wrong
await buses[0]?.call("crm.free", {}, { timeout: "5s" }); // wrong
await crm.call("crm.clsoe"); // wrong
await testPlugin(".", { standIns: { "crm.close": () => ({ closed: 1 }) } }); // wrong
definePlugin({ strat() {} }); // wrong
import "busbar/dist/kernel/core.js"; // wrong
`;

/** The source lines on which the real compiler reports an error. */
async function errorsIn(dir, ...flags) {
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const { stdout } = await execa(process.execPath, [tsc, "--pretty", "false", ...flags], { cwd: dir, reject: false });
  const lines = stdout.split("\n").filter((line) => /^\S/.test(line));
  const sources = lines.map((line) => {
    const [, file, number] = /^(.+?)\((\d+),/.exec(line) ?? [];
    const source = file && readFileSync(join(dir, file), "utf8").split("\n")[number - 1];
    return source?.endsWith("// wrong") ? source : line;
  });
  return [...new Set(sources)];
}

const marked = (source) => source.split("\n").filter((line) => line.endsWith("// wrong"));

function install(dir) {
  mkdirSync(join(dir, "node_modules/@types"), { recursive: true });
  symlinkSync(ROOT, join(dir, "node_modules/busbar"));
  symlinkSync(join(ROOT, "node_modules/@types/node"), join(dir, "node_modules/@types/node"));
}

test("every wrong key, input, result and payload is a compile error, and without declarations none is", async () => {
  const dir = temporaryFolder(PROJECT);
  expect(await cli(dir, ["types"])).toMatchObject({
    exitCode: 0,
    stdout: "busbar-types.d.ts",
    stderr: "Also wrote tsconfig.json, since the project had none.",
  });
  expect(await errorsIn(dir)).toEqual(marked(PROJECT["plugins/crm/index.ts"]));
  writeFiles(dir, { "busbar-types.d.ts": "" });
  expect(await errorsIn(dir)).toEqual([]);
});

test("the three entry points of the installed package are typed, and their declarations are sound", async () => {
  const dir = temporaryFolder({ ...PROJECT, "plugins/crm/index.ts": "export {};", "host.ts": ENTRY_POINTS });
  install(dir);
  await cli(dir, ["types"]);
  expect(await errorsIn(dir, "--skipLibCheck", "false")).toEqual(marked(ENTRY_POINTS));
});

test("the examples compile against their own declarations", async () => {
  const examples = join(ROOT, "plugins/examples");
  const compilerOptions = { module: "preserve", target: "es2023", strict: true, noEmit: true, types: ["node"] };
  const paths = { "busbar/sdk": [join(ROOT, "dist/sdk/index.d.ts")] };
  const dir = temporaryFolder({
    "tsconfig.json": JSON.stringify({ compilerOptions: { ...compilerOptions, paths }, include: ["types", examples] }),
  });
  install(dir);
  expect((await cli(dir, ["types", "--plugins", examples, "--out", "types/bus.d.ts"])).stderr).toBe("");
  expect(await errorsIn(dir)).toEqual([]);
});

test("a broken manifest fails the command, and the other plugins are still declared", async () => {
  const dir = temporaryFolder({ ...PROJECT, "plugins/bad/plugin.yaml": "id: bad" });
  expect(await cli(dir, ["types"])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("plugins/bad/plugin.yaml"),
  });
  expect(readFileSync(join(dir, "busbar-types.d.ts"), "utf8")).toContain('"crm.close"');
});

test("--dev keeps the declarations fresh", async () => {
  const serving = (key) => plugin("crm", { capabilities: [key] }, `{ capabilities: { "${key}": () => 1 } }`);
  const kernel = await startProject(serving("crm.old"), { args: ["--dev"] });
  const file = join(kernel.dir, "busbar-types.d.ts");
  const declared = () => existsSync(file) && readFileSync(file, "utf8").match(/crm\.\w+/g);
  await expect.poll(declared).toEqual(["crm.old"]);
  writeFiles(kernel.dir, serving("crm.new"));
  await kernel.bus.call("kernel.plugin.restart", { id: "crm" });
  await expect.poll(declared).toEqual(["crm.new"]);
});
