import { once } from "node:events";
import { createServer } from "node:http";
import { expect, test } from "vitest";
import { startGateway } from "../../plugins/gateway/harness.js";
import { cleanUp, plugin, until } from "../../support/project.js";

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
const CLIENT_SPAN = "00f067aa0ba902b7";

const seen = (step) => `record({ step: ${step}, traceId: ctx.traceId, traceparent: ctx.traceparent });`;
const PLUGINS = {
  ...plugin(
    "front",
    { capabilities: ["front.order", "front.ping"], calls: ["back.store"] },
    `{ capabilities: { "front.ping": () => 1, "front.order": (_, ctx) => { ${seen('"call"')} return ctx.call("back.store"); } } }`,
  ),
  ...plugin(
    "back",
    {
      capabilities: ["back.store"],
      publishes: ["order.stored"],
      subscribes: { "order.stored": { attempts: 2, backoff: ["10ms"] } },
      config: { properties: { mended: { type: "boolean" } } },
    },
    `{ capabilities: { "back.store": (_, ctx) => { ${seen('"nested call"')} return ctx.publish("order.stored"); } },
    events: { "order.stored": (_, ctx) => { ${seen('"attempt " + ctx.attempt')} if (!ctx.config.mended) throw new Error("card 4242"); } } }`,
  ),
};

/** Sends one request, which leads to two calls, two failed attempts and a replay. */
async function runOrder(kernel) {
  await kernel.call("front.order", {}, { headers: { traceparent: `00-${TRACE}-${CLIENT_SPAN}-01` } });
  const [{ id }] = await kernel.deadLetters("back", 1);
  await kernel.bus.call("kernel.config.set", { id: "back", values: { mended: true } });
  await kernel.bus.call("kernel.dlq.replay", { ids: [id] });
  return kernel.recorded(undefined, 5);
}

async function startCollector() {
  const spans = [];
  const fieldsOf = (attributes) =>
    Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));
  const server = createServer(async (request, response) => {
    const { resourceSpans } = JSON.parse(Buffer.concat(await request.toArray()));
    for (const { resource, scopeSpans } of request.url === "/v1/traces" ? resourceSpans : []) {
      const service = fieldsOf(resource.attributes)["service.name"];
      for (const span of scopeSpans.flatMap((scope) => scope.spans))
        spans.push({ ...span, service, attributes: fieldsOf(span.attributes) });
    }
    response.end("{}");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  cleanUp(() => server.close().closeAllConnections());
  return { spans, url: `http://127.0.0.1:${server.address().port}` };
}

test("a trace flows from HTTP through calls, events, retries and a replay", async () => {
  const steps = await runOrder(await startGateway(PLUGINS));
  expect(steps).toMatchObject(
    ["call", "nested call", "attempt 1", "attempt 2", "attempt 1"].map((step) => ({
      step,
      traceId: TRACE,
      traceparent: `00-${TRACE}-${CLIENT_SPAN}-01`,
    })),
  );
});

test("with an endpoint, each handler's run is a span below the one that caused it", async () => {
  const { spans, url } = await startCollector();
  const kernel = await startGateway(PLUGINS, {}, { env: { OTEL_EXPORTER_OTLP_ENDPOINT: url } });
  const ids = (await runOrder(kernel)).map(({ traceparent }) => traceparent.split("-")[2]);
  await until(() => spans.length >= 5);
  const failed = { status: { code: 2 }, attributes: { "error.type": "INTERNAL" } };
  const event = { service: "back", name: "order.stored", traceId: TRACE, parentSpanId: ids[1] };
  expect(ids.map((id) => spans.find(({ spanId }) => spanId === id))).toMatchObject([
    { service: "front", name: "front.order", traceId: TRACE, parentSpanId: CLIENT_SPAN },
    {
      service: "back",
      name: "back.store",
      traceId: TRACE,
      parentSpanId: ids[0],
      attributes: { "busbar.caller": "front" },
    },
    { ...event, ...failed },
    { ...event, ...failed },
    { ...event, status: { code: 0 }, attributes: { "busbar.attempt": 1 } },
  ]);
  expect(JSON.stringify(spans)).not.toContain("card 4242");

  // The last spans leave when the plugin stops. The unsampled call makes none, and the other starts a trace.
  await kernel.call("front.ping", {}, { headers: { traceparent: `00-${TRACE}-${CLIENT_SPAN}-00` } });
  await kernel.call("front.ping", {});
  await kernel.bus.call("kernel.plugin.stop", { id: "front" });
  await until(() => spans.length > 5);
  expect(spans.slice(5).map(({ name, traceId, parentSpanId }) => [name, traceId === TRACE, parentSpanId])).toEqual([
    ["front.ping", false, undefined],
  ]);
});
