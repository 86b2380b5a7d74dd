import type { FastifyInstance } from "fastify";
import type { Gateway } from "../gateway.js";
import type { Counter, Metrics } from "../kernel-shapes.js";

const SERIES: [name: string, field: Counter, help: string][] = [
  ["busbar_calls_total", "calls", "Calls that the plugin answered."],
  ["busbar_call_errors_total", "callErrors", "Calls that the plugin answered with an error."],
  ["busbar_events_total", "events", "Events that the plugin handled."],
  ["busbar_retries_total", "retries", "Failed events that were stored for another attempt."],
  ["busbar_dead_letters_total", "deadLetters", "Events that became dead letters."],
  ["busbar_restarts_total", "restarts", "Restarts of the plugin's instances after a crash or a hang."],
  ["busbar_backlog", "backlog", "Stored messages that wait for the plugin."],
  ["busbar_memory_bytes", "memory", "Resident memory of the plugin's instances."],
];

export function serveMetrics(app: FastifyInstance, { plugin }: Gateway): void {
  app.get("/metrics", { config: { permission: "kernel.read" } }, async (_request, reply) => {
    const metrics: Metrics = await plugin.call("kernel.metrics");
    const { AggregatorRegistry } = await import("prom-client");
    // The kernel has done the counting. Aggregating is how prom-client takes values that were counted elsewhere.
    const registry = AggregatorRegistry.aggregate([[...plainSeries(metrics), latencySeries(metrics)]]);
    return reply.type(registry.contentType).send(await registry.metrics());
  });
}

function plainSeries({ plugins }: Metrics): object[] {
  return SERIES.map(([name, field, help]) => ({
    name,
    help,
    type: name.endsWith("_total") ? "counter" : "gauge",
    aggregator: "sum",
    values: plugins.map((each) => ({ labels: { plugin: each.id }, value: each[field] })),
  }));
}

function latencySeries({ buckets, plugins }: Metrics): object {
  const name = "busbar_call_duration_seconds";
  const values = plugins.flatMap(({ id, latency, callSeconds }) => {
    let count = 0;
    const cumulative = [...buckets, "+Inf"].map((le, index) => {
      count += latency[index] ?? 0;
      return { metricName: `${name}_bucket`, labels: { plugin: id, le }, value: count };
    });
    return [
      ...cumulative,
      { metricName: `${name}_sum`, labels: { plugin: id }, value: callSeconds },
      { metricName: `${name}_count`, labels: { plugin: id }, value: count },
    ];
  });
  return {
    name,
    help: "Time that the plugin's handlers took over calls.",
    type: "histogram",
    aggregator: "sum",
    values,
  };
}
