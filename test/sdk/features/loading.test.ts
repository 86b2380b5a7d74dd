import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { cleanUp, plugin, startProject } from "../../support/project.js";

/** A text that only the code of each feature has, since the runtime is bundled into files with other names. */
const MARKS = {
  store: "A store key must be text",
  migrations: "migrations.lock",
  messages: "cannot be formatted",
  interceptor: "does not intercept",
  reconcile: "are reconciled later",
  deliveries: "is now a dead letter",
  bridge: "busbar-token",
  tracing: "busbar.workspace",
  openTelemetry: "class BatchSpanProcessorBase",
};

/** The debugger reports every script that the process has loaded. */
const listing = (id, manifest = {}, more = "") =>
  plugin(
    id,
    { capabilities: [`${id}.scripts`], ...manifest },
    `{ ${more} capabilities: { "${id}.scripts": async () => {
      const session = new (await import("node:inspector")).Session();
      const urls = [];
      session.connect();
      session.on("Debugger.scriptParsed", ({ params }) => urls.push(params.url));
      session.post("Debugger.enable");
      session.disconnect();
      return urls.filter((url) => url.startsWith("file:"));
    } } }`,
  );

async function featuresOf(kernel, id) {
  const sources = (await kernel.bus.call(`${id}.scripts`)).map((url) => readFileSync(fileURLToPath(url), "utf8"));
  return Object.keys(MARKS).filter((name) => sources.some((source) => source.includes(MARKS[name])));
}

test("a plugin that uses no feature loads none of their code, and the resources plugin does not run", async () => {
  const kernel = await startProject(listing("plain"));
  expect(await featuresOf(kernel, "plain")).toEqual([]);
  expect((await kernel.status()).plugins.map(({ id }) => id)).toEqual(["plain"]);
});

test("a plugin that uses them loads them", async () => {
  const kernel = await startProject({
    ...listing(
      "rich",
      { resources: ["thing"], intercepts: ["other.*"] },
      `migrations: { 1() {} }, intercepts: { "other.*": (_input, _ctx, next) => next() },`,
    ),
    "plugins/rich/i18n/en.json": "{}",
    "kernel.yaml": { otlpEndpoint: await collector() },
  });
  await expect.poll(() => featuresOf(kernel, "rich")).toEqual(Object.keys(MARKS).filter((name) => name !== "bridge"));
});

async function collector() {
  const server = createServer((_, response) => response.end("{}")).listen(0, "127.0.0.1");
  await once(server, "listening");
  cleanUp(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}
