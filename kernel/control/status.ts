import { type KernelStatus, LATENCY_BUCKETS, type PluginMetrics, type PluginStatus } from "../../proto/control.js";
import type { Report } from "../../proto/lifecycle.js";
import { formatSize } from "../../proto/quantities.js";
import { settlesWithin } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";
import { GATEWAY } from "../supervisor/built-ins.js";
import { addCounters } from "../supervisor/counters.js";
import type { Instance } from "../supervisor/instance.js";
import { isSettled } from "../supervisor/plugin-state.js";
import { sentence } from "../supervisor/slot.js";
import type { Supervised } from "../supervisor/supervisor.js";
import { memoryOf } from "../supervisor/watchdog.js";

const WARN_AT = 0.8;
/** Bytes a millisecond, for how soon the limit could be reached. */
const FASTEST_GROWTH = 50_000;

export function register(core: Core): void {
  const { controls, streams, settings } = core;
  controls.add("kernel.status", { kind: "query", description: "The state of the kernel and of each plugin." }, () =>
    status(core),
  );
  controls.add(
    "kernel.metrics",
    { kind: "query", description: "Each plugin's counters since the kernel started." },
    () => metrics(core),
  );

  // Retries and delayed events lie outside the event stream, so the broker's own limit does not see them.
  let nextLook = 0;
  core.every(2000, async () => {
    if (!core.leases.isHousekeeper || performance.now() < nextLook) return;
    const waiting = (await streams.retryStreams()).reduce((sum, { state }) => sum + state.bytes, 0);
    await streams.ensureEvents({ accepting: waiting < settings.storage.maxEvents });
    nextLook = performance.now() + Math.min((settings.storage.maxEvents - waiting) / FASTEST_GROWTH, 60_000);
  });
}

async function status(core: Core): Promise<KernelStatus> {
  const { supervisor, broker, streams, link, settings } = core;
  const [{ events: backlogs, retryBytes }, events, deadLetters] = await Promise.all([
    core.backlog.measure(),
    streams.info(link.subjects.eventStream),
    streams.info(link.subjects.deadLetterStream),
  ]);
  const { maxEvents, maxDeadLetters } = settings.storage;
  const bytes = (events?.state.bytes ?? 0) + retryBytes;
  const letterBytes = deadLetters?.state.bytes ?? 0;
  const [largest] = [...backlogs].sort(([, left], [, right]) => right - left);

  const warnings = core.warnings.flatMap((source) => source());
  if (bytes >= WARN_AT * maxEvents) {
    const culprit = largest ? ` The largest backlog is that of ${largest[0]}, with ${largest[1]} events.` : "";
    warnings.push(
      `Waiting events take ${formatSize(bytes)} of ${formatSize(maxEvents)}; at the limit, publishers get OVERLOADED.${culprit} Let it drain, or raise storage.maxEvents.`,
    );
  }
  if (letterBytes >= WARN_AT * maxDeadLetters) {
    warnings.push(
      `Dead letters take ${formatSize(letterBytes)} of ${formatSize(maxDeadLetters)}; at the limit, failing events hold up their subscriptions. Replay or discard some, or raise storage.maxDeadLetters.`,
    );
  }
  for (const [id, count] of backlogs) {
    if (!supervisor.plugins.has(id) && !core.nodes.offers().some(({ plugin }) => plugin === id))
      warnings.push(
        `${count} events wait for ${id}, which is missing. Put it back, or run "kernel plugin uninstall ${id}" to make them dead letters.`,
      );
  }

  const plugins = [...supervisor.plugins.values()].map((plugin) =>
    pluginStatus(core, plugin, backlogs.get(plugin.id) ?? 0),
  );
  const url = supervisor.plugins.get(GATEWAY)?.deployment?.serving[0]?.report?.info?.url;
  return {
    ready: plugins.every(isSettled),
    pid: process.pid,
    broker: { url: broker.url, pid: broker.embedded?.pid ?? null },
    http: { url: typeof url === "string" ? url : null },
    plugins: plugins.sort((left, right) => (left.id < right.id ? -1 : 1)),
    nodes: core.nodes.status(),
    deadLetters: deadLetters?.state.messages ?? 0,
    storage: { bytes, limit: maxEvents },
    warnings,
  };
}

function pluginStatus(core: Core, { id, resolution, deployment, restarts }: Supervised, backlog: number): PluginStatus {
  const { state, reason } = core.supervisor.standing(id);
  const instances = deployment?.instances ?? [];
  const reports = instances.flatMap(({ report }) => report?.health ?? []);
  const health = reports.find(({ ok }) => !ok) ?? reports[0];
  const redact = (text: string): string => core.configuration.redact(id, text);
  return {
    id,
    version: (deployment?.entry ?? resolution.entry).manifest?.version ?? "",
    state,
    reason: reason && redact(sentence(reason)),
    pids: instances.flatMap(({ pid }) => pid ?? []),
    restarts,
    backlog,
    memory: totalMemory(instances),
    stderr: deployment?.slots.find(({ fault }) => fault)?.fault?.stderr ?? [],
    health: health && {
      ok: health.ok === true,
      message: health.message && redact(String(health.message).slice(0, 500)),
    },
  };
}

async function metrics({
  supervisor,
  backlog,
}: Core): Promise<{ buckets: readonly number[]; plugins: PluginMetrics[] }> {
  // A busy instance is not waited for; its last heartbeat serves.
  const reports = [...supervisor.instances.values()].map(async (instance) => {
    if (instance.silence !== undefined) instance.report = await instance.order<Report>("$report", undefined, 500);
  });
  const [{ events }] = await Promise.all([backlog.measure(), settlesWithin(Promise.allSettled(reports), 500)]);
  const plugins = [...supervisor.plugins.values()].map(({ id, restarts, pastCounters }) => {
    const instances = [...supervisor.instances.values()].filter(({ entry }) => entry.id === id);
    const counters = instances.reduce((total, { report }) => addCounters(total, report?.counters), { ...pastCounters });
    return { id, ...counters, restarts, backlog: events.get(id) ?? 0, memory: totalMemory(instances) };
  });
  return { buckets: LATENCY_BUCKETS, plugins };
}

function totalMemory(instances: Instance[]): number {
  return instances.reduce((sum, instance) => sum + memoryOf(instance), 0);
}
