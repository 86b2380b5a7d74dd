import { parseOr } from "../../proto/failures.js";
import { heartbeatInterval, type Report } from "../../proto/lifecycle.js";
import { formatDuration, formatSize } from "../../proto/quantities.js";
import { parseSender } from "../../proto/subjects.js";
import { pause, untilNext } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";
import { descendantsOf, residentBytes } from "../project/process-identity.js";
import type { Instance } from "./instance.js";

const TICK = 500;
/** Between looks while nobody is overdue, and no memory limit needs watching. */
const LONGEST_REST = 1000;
const TOLERATED_BLOCK = 3000;
/** Long enough for a server to recover a large store, or to sit out a slow disk. */
const BROKER_PATIENCE = 90_000;

/**
 * Kills instances that hang or pass their memory limit, and a broker that hangs, until the kernel stops. Silence counts
 * only tick by tick while the broker answers, so that a pause of the broker or of the kernel is held against no plugin.
 */
export async function runWatchdog(core: Core): Promise<void> {
  const { link, supervisor, broker, stopped } = core;
  /** By plugin: the longest that an instance has been overdue, and then gone on. */
  const longestSilence = new Map<string, number>();
  link.subscribe(`${link.subjects.to(link.self)}.beat.>`, (message) => {
    const sender = parseSender(message.subject);
    const instance = supervisor.instances.get(sender.instance);
    const report = parseOr<Report | null>(message.string(), null);
    if (instance?.entry.id !== sender.plugin || !report?.counters) return;
    instance.report = report;
    instance.beatDueAt =
      performance.now() + heartbeatInterval(instance.entry.manifest.supervision, report.busy === true);
    if (!instance.silence) return;
    longestSilence.set(sender.plugin, Math.max(instance.silence, longestSilence.get(sender.plugin) ?? 0));
    instance.silence = 0;
  });

  link.onChange(() => {
    if (core.stopping.aborted) return;
    if (link.connected) core.log.logger.info("The connection to the broker is back.");
    else core.log.logger.warn("The connection to the broker is lost. Calls and events wait for it.");
  });

  for (let brokerSilence = 0, rest = TICK; !stopped.aborted; await pause(rest, stopped)) {
    const instances = [...supervisor.instances.values()];
    for (const instance of instances) checkMemory(instance);
    const isOverdue = ({ silence, beatDueAt }: Instance): boolean =>
      silence !== undefined && performance.now() > beatDueAt + TICK;
    const isCalm = link.connected && !instances.some(isOverdue);
    rest =
      isCalm && !instances.some(({ entry }) => entry.manifest.supervision.maxMemory) ? untilNext(LONGEST_REST) : TICK;
    // The answer comes behind every heartbeat that the broker had for the kernel.
    const answered = isCalm || (await link.flush(TICK));
    brokerSilence = answered ? 0 : brokerSilence + TICK;
    if (brokerSilence > BROKER_PATIENCE) {
      broker.embedded?.replace();
      brokerSilence = 0;
    }
    for (const instance of isCalm ? [] : instances.filter(isOverdue)) {
      instance.silence = answered ? (instance.silence as number) + TICK : 0;
      if (instance.pid) checkSilence(core, instance, instance.silence, longestSilence.get(instance.entry.id) ?? 0);
    }
  }
}

/**
 * Finding an event that hangs its plugin takes three deaths, and three full waits would hold up the others for long.
 * So in the trials after a hang, a silence counts as one once it is well beyond any that the plugin has come back from.
 */
function checkSilence({ notes }: Core, instance: Instance, silence: number, longest: number): void {
  const { hangAfter } = instance.entry.manifest.supervision;
  let cause: string;
  if (silence >= hangAfter) cause = `within its hangAfter of ${formatDuration(hangAfter)}`;
  else if (silence >= Math.max(TOLERATED_BLOCK, 2 * longest) && notes.isTryingAfterHang(instance))
    cause = `for ${formatDuration(silence)} while it tried an event that it had hung with before`;
  else return;
  instance.hung = true;
  instance.kill(`hung: it sent no heartbeat ${cause}`);
}

/** With a `command`, the program's memory counts too. */
export function memoryOf({ pid, report, entry }: Instance): number {
  if (!pid) return 0;
  const own = residentBytes(pid) ?? (Number(report?.memory) || 0);
  return (entry.manifest.command ? descendantsOf(pid) : []).reduce(
    (sum, child) => sum + (residentBytes(child) ?? 0),
    own,
  );
}

function checkMemory(instance: Instance): void {
  const { maxMemory } = instance.entry.manifest.supervision;
  const used = maxMemory ? memoryOf(instance) : 0;
  if (maxMemory && used > maxMemory)
    instance.kill(`used ${formatSize(used)} of memory, more than its maxMemory of ${formatSize(maxMemory)}`);
}
