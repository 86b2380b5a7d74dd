import { overlaps } from "../../proto/keys.js";
import type { Interceptor, Policy, WorkspaceSwitches } from "../../proto/lifecycle.js";
import { pause } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";
import type { Instance } from "../supervisor/instance.js";
import type { Runnable } from "../supervisor/preparation.js";

/** The state key of a plugin's workspace switches. */
export const WORKSPACES = "workspaces.";

/** Works out what each instance must know while it runs, and sends it again when that changes. */
export class Policies {
  readonly #sending = new WeakMap<Instance, { json: string; done: Promise<void> }>();

  constructor(private readonly core: Core) {
    core.nodes.onChange(() => void this.push());
    core.state.onChange((key) => {
      if (!key.startsWith(WORKSPACES)) return;
      core.router.routesChanged();
      void this.push();
    });
  }

  switchesOf(plugin: string): WorkspaceSwitches {
    return this.core.state.get<WorkspaceSwitches>(WORKSPACES + plugin) ?? {};
  }

  of(entry: Runnable): Policy {
    const { config, workspaceConfig } = this.core.configuration.of(entry);
    return { config, workspaceConfig, switches: this.switchesOf(entry.id), interceptors: this.#interceptorsOf(entry) };
  }

  /** Resolves once every instance has its current policy, or has failed to take it and will be asked again. */
  async push(): Promise<void> {
    await Promise.all([...this.core.supervisor.instances.values()].map((instance) => this.#pushTo(instance)));
  }

  #pushTo(instance: Instance): Promise<void> | undefined {
    if (instance.policy === undefined) return undefined;
    const policy = this.of(instance.entry);
    const json = JSON.stringify(policy);
    const sending = this.#sending.get(instance);
    if (sending?.json === json) return sending.done;
    if (!sending && instance.policy === json) return undefined;
    const finish = (held: string) => (): void => {
      if (this.#sending.get(instance)?.done !== done) return;
      this.#sending.delete(instance);
      instance.policy = held;
    };
    const retry = (): void => {
      finish("unknown")();
      void pause(1000, instance.signal).then(() => (instance.signal.aborted ? undefined : this.#pushTo(instance)));
    };
    const done: Promise<void> = instance.order("$configure", policy, 5000).then(finish(json), retry);
    this.#sending.set(instance, { json, done });
    return done;
  }

  /** A disabled interceptor is out of the way. Any other stays in the chain, running or not. */
  #interceptorsOf({ id, manifest }: Runnable): Interceptor[] {
    const keys = Object.keys(manifest.capabilities);
    const here = [...this.core.supervisor.plugins.values()].map(({ id: plugin, resolution: { entry } }) => ({
      plugin,
      intercepts: (!entry.disabled && entry.manifest?.intercepts) || {},
    }));
    // Where nodes have different versions of one, this node's stands.
    const byPlugin = new Map(
      [...this.core.nodes.offers(), ...here].map(({ plugin, intercepts }) => [plugin, intercepts]),
    );
    byPlugin.delete(id);
    return [...byPlugin]
      .flatMap(([plugin, intercepts]) =>
        Object.entries(intercepts).map(([pattern, spec]) => ({ plugin, pattern, ...spec })),
      )
      .filter(({ pattern }) => keys.some((key) => overlaps(pattern, key)))
      .sort((left, right) => left.order - right.order || (left.plugin < right.plugin ? -1 : 1))
      .map(({ plugin, pattern, optional }) => ({ plugin, pattern, optional, switches: this.switchesOf(plugin) }));
  }
}
