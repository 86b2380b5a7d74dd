import { resolve } from "node:path";
import { CapabilityError } from "../proto/errors.js";
import type { Bus } from "../sdk/api/bus.js";
import type { PluginDefinition } from "../sdk/api/definition.js";
import type { CatalogEntry } from "./catalog/entry.js";
import { type Connection, connect } from "./connect.js";
import type { Settings } from "./project/settings.js";
import type { HostPlugins } from "./supervisor/roster.js";

/** A plugin that runs inside the host's process: no isolation, and every `kernel.*` control that it declares. */
export interface InProcessPlugin {
  /** What `plugin.yaml` would hold. */
  manifest: { id: string; version: string; [field: string]: unknown };
  definition: PluginDefinition;
}

/** Plugins from elsewhere: a folder, an in-process plugin, or a function that finds some at each start and restart. */
export type PluginSource =
  string | InProcessPlugin | (() => (string | InProcessPlugin)[] | Promise<(string | InProcessPlugin)[]>);

/** These beat `KERNEL_*` variables and `kernel.yaml`, as flags do. */
export interface KernelOptions {
  /** The project's folder. Default: the working folder. */
  dir?: string;
  /** In addition to the project's own plugins. A relative folder lies in the project. */
  plugins?: PluginSource[];
  /** The gateway's port or `HOST:PORT`, or false for none. Default: `127.0.0.1:7420`. */
  http?: number | string | false;
  /** The URL of an outside NATS server. */
  nats?: string;
  /** The log goes to stderr. Default: `info`. */
  logLevel?: "trace" | "debug" | "info" | "warn" | "error" | "fatal" | "silent";
}

export interface Kernel extends Bus {
  /** Resolves once every plugin has started or has a reason why not. Safe to repeat. */
  start(): Promise<void>;
  /** Stops the plugins and the broker. Safe to repeat; `start` may follow. */
  stop(): Promise<void>;
  /** The same as `stop`, so that a kernel can stand in for a connection. */
  close(): Promise<void>;
}

interface Session {
  bus: Connection;
  stop(): Promise<void>;
}

/** Makes a kernel that runs in this process. It checks the settings now, and starts nothing until `start`. */
export async function createKernel(options: KernelOptions = {}): Promise<Kernel> {
  const { loadSettings } = await import("./project/load-settings.js");
  const { plugins = [], ...overrides } = options;
  const settings = loadSettings(overrides);
  let session: Promise<Session> | undefined;
  let stopping: Promise<void> = Promise.resolve();
  let bus: Connection | undefined;

  const use = <Result>(action: (connection: Connection) => Promise<Result>): Promise<Result> => {
    if (bus) return action(bus);
    return (
      session?.then((started) => action(started.bus)) ??
      Promise.reject(new CapabilityError("UNAVAILABLE", "The kernel is not running. Await kernel.start() first."))
    );
  };
  const stop = (): Promise<void> => {
    const ending = session;
    session = undefined;
    bus = undefined;
    if (ending)
      stopping = ending.then(
        (started) => started.stop(),
        () => {},
      );
    return stopping;
  };
  return {
    async start() {
      session ??= stopping.then(() => startSession(settings, plugins));
      const starting = session;
      try {
        const started = await starting;
        if (session === starting) bus = started.bus;
      } catch (error) {
        if (session === starting) session = undefined;
        throw error;
      }
    },
    stop,
    close: stop,
    call: (key, ...rest) => use((connection) => connection.call(key, ...rest)),
    callAll: (key, ...rest) => use((connection) => connection.callAll(key, ...rest)),
    publish: (key, ...rest) => use((connection) => connection.publish(key, ...rest)),
    tail: (pattern, listener, tailOptions) => use((connection) => connection.tail(pattern, listener, tailOptions)),
  };
}

async function startSession(settings: Settings, sources: PluginSource[]): Promise<Session> {
  const { runKernel } = await import("./run.js");
  const kernel = await runKernel(settings, process.stderr, () => gather(sources, settings));
  try {
    const [bus] = await Promise.all([connect(settings), kernel.ready]);
    return { bus, stop: () => bus.close().then(kernel.stop) };
  } catch (error) {
    await kernel.stop();
    throw error;
  }
}

async function gather(sources: PluginSource[], { dir }: Settings): ReturnType<HostPlugins> {
  const { checkManifest } = await import("./catalog/manifest.js");
  const plugins = (
    await Promise.all(sources.map((source) => (typeof source === "function" ? source() : [source])))
  ).flat();
  const entries = plugins
    .filter((plugin) => typeof plugin !== "string")
    .map(({ manifest: given, definition }): CatalogEntry => {
      const id = String(given?.id);
      const file = `the manifest of ${id} given to createKernel`;
      const { manifest, problems } = checkManifest(given, file);
      return { id, manifest, problems, file, dir, origin: "in-process", definition: definition ?? {} };
    });
  return {
    entries,
    folders: plugins.filter((plugin) => typeof plugin === "string").map((folder) => resolve(dir, folder)),
  };
}
