import { readdirSync } from "node:fs";
import type { Writable } from "node:stream";
import { Responder } from "../sdk/calls/responder.js";
import { Broker } from "./broker/broker.js";
import { Core } from "./core.js";
import { KernelLog } from "./logs/kernel-log.js";
import { pruneCache } from "./project/cache.js";
import { type HostConnection, lockProject, writeRunFile } from "./project/run-files.js";
import type { Settings } from "./project/settings.js";
import { Children } from "./supervisor/children.js";
import { isSettled } from "./supervisor/plugin-state.js";
import type { HostPlugins } from "./supervisor/roster.js";
import { runWatchdog } from "./supervisor/watchdog.js";

export interface RunningKernel {
  core: Core;
  /** Resolves once every plugin has started or has a reason why not, or the kernel stops. */
  ready: Promise<void>;
  /** Stops the plugins in reverse order, and then the broker. Safe to repeat. */
  stop(): Promise<void>;
}

/** A file in `control/`. It is registered before any plugin starts. */
interface ControlModule {
  register(core: Core): unknown;
}

/** Starts a kernel, and resolves once its plugins are on their way. If it rejects, nothing is left running. */
export async function runKernel(
  settings: Settings,
  output: Writable,
  hostPlugins: HostPlugins = async () => ({ folders: [], entries: [] }),
): Promise<RunningKernel> {
  const log = new KernelLog(settings.logLevel, output);
  const undo: (() => unknown)[] = [lockProject(settings.dir)];
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    stopped ??= (async () => {
      for (const step of undo.reverse()) await step();
    })();
    return stopped;
  };

  try {
    const children = new Children();
    undo.push(() => children.close());
    const loading = loadControls();
    loading.catch(() => {});
    const broker = await Broker.open(settings, children, log.logger);
    undo.push(() => broker.close());
    const core = new Core(settings, log, children, broker, hostPlugins);
    const [modules] = await Promise.all([loading, core.open()]);
    const responder = new Responder(core.link, core.controls);
    undo.push(async () => {
      await core.shutDown();
      await responder.finishes(() => true, 200);
      await core.client.flush(1000);
      await responder.close();
    });
    for (const module of modules) await module.register(core);
    void runWatchdog(core);
    const entries = await core.roster.discover();
    pruneCache(settings.dir, entries);
    await core.roster.open(entries);

    const connection: HostConnection = {
      broker: broker.hostAccess,
      namespace: settings.namespace,
      kernel: core.link.self,
    };
    writeRunFile(settings.dir, "connection.json", connection);
    const { supervisor, stopping } = core;
    const isReady = (): boolean => [...supervisor.plugins.keys()].every((id) => isSettled(supervisor.standing(id)));
    return { core, stop, ready: supervisor.changes.until(isReady, { signal: stopping }).then(() => {}) };
  } catch (error) {
    await stop();
    throw error;
  }
}

function loadControls(): Promise<ControlModule[]> {
  const folder = new URL("./control/", import.meta.url);
  const files = readdirSync(folder).filter((file) => file.endsWith(".js"));
  return Promise.all(files.sort().map((file) => import(new URL(file, folder).href) as Promise<ControlModule>));
}
