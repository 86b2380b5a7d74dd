import { CapabilityError } from "../../proto/errors.js";
import { DEFAULT_WORKSPACE } from "../../proto/keys.js";
import { type Boot, disabledSince, type Policy } from "../../proto/lifecycle.js";
import type { Logger, Plugin } from "../api/context.js";
import type { Untyped } from "../api/registry.js";
import type { Store } from "../api/store.js";
import type { Client } from "../client.js";
import { createLogger, type LogSink } from "./logger.js";

export type Translate = (
  key: string,
  values: Record<string, unknown> | undefined,
  locale: string | undefined,
) => string;

/** What one instance offers to its plugin's code, through `plugin` and `ctx`. */
export class Facilities {
  readonly log: Logger;
  readonly plugin: Plugin;
  /** Set when the plugin has an `i18n/` folder. */
  translate: Translate | undefined;
  policy: Policy = { config: {}, workspaceConfig: {}, switches: {}, interceptors: [] };

  constructor(
    readonly boot: Boot,
    readonly client: Client,
    readonly sink: LogSink,
  ) {
    this.log = createLogger(sink);
    const currentConfig = (): Record<string, unknown> => this.config(DEFAULT_WORKSPACE);
    this.plugin = {
      id: boot.manifest.id,
      version: boot.manifest.version,
      dataDir: boot.dataDir,
      log: this.log,
      get config() {
        return currentConfig();
      },
      store: this.store(DEFAULT_WORKSPACE),
      t: (key, values) => this.t(key, values, undefined),
      call: (key, input?, options?): Untyped => client.call(key, input, options),
      callAll: (key, input?, options?) => client.callAll(key, input, options),
      publish: (key, payload?, options?) => client.publish(key, payload, options),
      tail: (pattern, listener, options) => client.tail(pattern, listener, options),
    };
  }

  config(workspace: string): Record<string, unknown> {
    return configIn(this.policy, workspace);
  }

  disabledSince(workspace: string): number | undefined {
    return disabledSince(this.policy.switches, workspace);
  }

  /** The code behind it is loaded by the first use. */
  store(workspace: string): Store {
    const open = async (): Promise<Store> => (await import("../features/store.js")).openStore(this.client, workspace);
    return {
      get: async (key) => (await open()).get(key),
      entry: async (key) => (await open()).entry(key),
      put: async (key, value) => (await open()).put(key, value),
      compareAndSet: async (key, value, revision) => (await open()).compareAndSet(key, value, revision),
      delete: async (key, revision) => (await open()).delete(key, revision),
      list: async (options) => (await open()).list(options),
      watch: async (listener, options) => (await open()).watch(listener, options),
    };
  }

  t(key: string, values: Record<string, unknown> | undefined, locale: string | undefined): string {
    if (this.translate) return this.translate(key, values, locale);
    const message = `${this.plugin.id} has no messages. Add i18n/en.json, with "${key}" in it, beside ${this.boot.file}.`;
    throw new CapabilityError("NOT_FOUND", message);
  }
}

export function configIn(
  { config, workspaceConfig }: Pick<Policy, "config" | "workspaceConfig">,
  workspace: string,
): Record<string, unknown> {
  return (Object.hasOwn(workspaceConfig, workspace) && workspaceConfig[workspace]) || config;
}
