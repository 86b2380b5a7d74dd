import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { CapabilityError } from "../../proto/errors.js";
import { isPrivileged } from "../../proto/keys.js";
import type { Bus } from "../../sdk/api/bus.js";
import type { PluginDefinition } from "../../sdk/api/definition.js";
import { readPlugin } from "../catalog/read-plugin.js";
import { connect } from "../connect.js";
import type { Core } from "../core.js";
import { loadSettings } from "../project/load-settings.js";
import type { Settings } from "../project/settings.js";
import { runKernel } from "../run.js";
import type { Runnable } from "../supervisor/preparation.js";
import { sentence } from "../supervisor/slot.js";
import { withStandIns } from "./stand-ins.js";
import { Sightings, type Waits } from "./waits.js";

export interface TestOptions {
  /** Handlers for the capabilities that the plugin calls or intercepts. They run in the test's process. */
  standIns?: PluginDefinition["capabilities"];
  /** The plugin's settings, as `config/<id>.json` would hold them. */
  config?: Record<string, unknown>;
  /** The log goes to stderr. Default: `silent`. */
  logLevel?: Settings["logLevel"];
}

export interface PluginUnderTest extends Pick<Bus, "call" | "publish">, Waits {
  /** Stops the kernel, and deletes all that it stored. Safe to repeat. */
  stop(): Promise<void>;
}

/**
 * Runs the plugin in a folder against a real kernel of its own, and resolves once it has started. Failed events are
 * retried at once. If the plugin does not start, this rejects with the reason, and nothing is left running.
 */
export async function testPlugin(folder: string | URL, options: TestOptions = {}): Promise<PluginUnderTest> {
  const entry = readRunnable(folder instanceof URL ? fileURLToPath(folder) : resolve(folder));
  const sightings = new Sightings(entry.id);
  const entries = withStandIns(entry, options.standIns ?? {}, (event) => sightings.add(event));

  const dir = realpathSync(mkdtempSync(join(tmpdir(), "busbar-testing-")));
  const undo: (() => unknown)[] = [() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 })];
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    stopped ??= (async () => {
      for (const step of undo.reverse()) await step();
    })();
    return stopped;
  };
  try {
    const kernel = await runKernel(settingsFor(entry, dir, options), process.stderr, async () => ({
      folders: [],
      entries,
    }));
    undo.push(kernel.stop);
    await kernel.ready;
    assertStarted(kernel.core, entry.id);
    const bus = await connect({ dir });
    undo.push(bus.close);
    return { call: bus.call, publish: bus.publish, ...sightings.waits(bus, kernel.core.stopping), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

function readRunnable(folder: string): Runnable {
  const entry = readPlugin(resolve(folder), process.cwd(), "folder");
  if (entry.manifest && entry.problems.length === 0) return entry as Runnable;
  throw new CapabilityError("INVALID_PLUGIN", entry.problems.join(" "));
}

/** The other `KERNEL_*` variables are left out, so that a test never reaches a real deployment's broker. */
function settingsFor({ id, manifest }: Runnable, dir: string, { config, logLevel = "silent" }: TestOptions): Settings {
  if (config) {
    mkdirSync(join(dir, "config"));
    writeFileSync(join(dir, "config", `${id}.json`), JSON.stringify(config, null, 2));
  }
  const { KERNEL_NATS_SERVER } = process.env;
  const settings = loadSettings({ dir, http: false, logLevel }, { KERNEL_NATS_SERVER });
  return { ...settings, grants: { [id]: manifest.calls.filter(isPrivileged) } };
}

function assertStarted({ supervisor }: Core, id: string): void {
  const { state, reason } = supervisor.standing(id);
  if (state === "started") return;
  const stderr = supervisor.plugins.get(id)?.deployment?.slots.find(({ fault }) => fault)?.fault?.stderr ?? [];
  const lines = [`${id} did not start. ${sentence(reason ?? `It is ${state}`)}`, ...stderr.slice(-8)];
  throw new CapabilityError("UNAVAILABLE", lines.join("\n  "));
}
