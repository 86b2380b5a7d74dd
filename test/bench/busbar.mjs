import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { connect } from "../../dist/kernel/index.js";
import { end, spawnKernel, until, writeProject } from "../support/standalone.mjs";
import { publishedAndHandled } from "./load.mjs";

const LOAD = JSON.stringify(fileURLToPath(new URL("./load.mjs", import.meta.url)));
const LONG = { timeout: 3_600_000 };
const text = { type: "string" };
const schema = {
  type: "object",
  required: ["id", "amount", "currency", "open", "tags", "note"],
  properties: {
    id: text,
    amount: { type: "number" },
    currency: text,
    open: { type: "boolean" },
    tags: { type: "array", items: text },
    note: text,
  },
};

const plugin = (id, manifest, code) => ({
  [`plugins/${id}/plugin.json`]: { id, version: "1.0.0", ...manifest },
  [`plugins/${id}/index.ts`]: `import { definePlugin } from "busbar/sdk";\n${code}`,
});

export const provider = (id) =>
  plugin(
    id,
    { capabilities: { [`${id}.echo`]: { input: schema, output: schema, permission: "bench" } } },
    `export default definePlugin({ capabilities: { "${id}.echo": (input) => input } });`,
  );

export const sink = (id, pattern, spec = {}) =>
  plugin(
    id,
    { subscribes: { [pattern]: spec }, capabilities: { [`${id}.reach`]: {} } },
    `import { tally } from ${LOAD};
    const { add, reach } = tally();
    export default definePlugin({ events: { "${pattern}": async () => add() }, capabilities: { "${id}.reach": reach } });`,
  );

export const driver = plugin(
  "driver",
  {
    calls: ["bench.echo"],
    publishes: { "bench.>": { schema } },
    capabilities: { "driver.calls": {}, "driver.events": {} },
  },
  `import { load } from ${LOAD};
  let plugin;
  export default definePlugin({
    start(given) { plugin = given; },
    capabilities: {
      "driver.calls": (options) => load((payload) => plugin.call("bench.echo", payload), options),
      "driver.events": ({ key, keys, partitions, ...options }) => load((payload, index) =>
        plugin.publish(keys ? key + index % keys : key, payload, partitions ? { partitionKey: "key-" + index % partitions } : undefined), options),
    } });`,
);

/** Starts the built command line on a project of these files, with every default as it is. */
export async function startBusbar(files, options = {}) {
  const dir = writeProject(files);
  const child = spawnKernel(dir, options);
  const bus = await until(() => connect({ dir }));
  const status = () => bus.call("kernel.status");
  const { plugins } = await until(async () => (await status()).ready && status(), 120_000, 200);
  const broken = plugins.find(({ state }) => state !== "started");
  if (broken) throw new Error(`${broken.id} did not start: ${broken.reason}`);
  const publish = (input) => bus.call("driver.events", input, LONG);
  const reach = (sinks, count) => Promise.all(sinks.map((id) => bus.call(`${id}.reach`, count, LONG)));
  return {
    dir,
    bus,
    status,
    publish,
    reach,
    calls: (input) => bus.call("driver.calls", input, LONG),
    events: ({ sinks = ["sink"], key = "bench.plain.0", ...input }) =>
      publishedAndHandled(
        () => publish({ key, ...input }),
        (count) => reach(sinks, count),
      ),
    async stop() {
      await bus.close();
      await end(child);
    },
    async close() {
      await this.stop();
      rmSync(dir, { recursive: true });
    },
  };
}
