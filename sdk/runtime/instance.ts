import { isDeepStrictEqual } from "node:util";
import { CapabilityError, messageOf } from "../../proto/errors.js";
import { DEFAULT_WORKSPACE } from "../../proto/keys.js";
import type { Boot, Policy, Report, Welcome } from "../../proto/lifecycle.js";
import { callRefusal, publishRefusal } from "../../proto/permissions.js";
import { PROTOCOL_VERSION } from "../../proto/versions.js";
import type { PluginDefinition } from "../api/definition.js";
import { Responder } from "../calls/responder.js";
import { Client } from "../client.js";
import type { Deliveries } from "../events/deliveries.js";
import { Link } from "../link/link.js";
import { pause } from "../link/waiting.js";
import { disagreements } from "./agreement.js";
import { CallService } from "./call-service.js";
import { configIn, Facilities } from "./facilities.js";
import { bindHandlers } from "./handlers.js";
import type { LogSink } from "./logger.js";
import { Reporter } from "./reporter.js";

/** What differs between a process of its own and a plugin inside the host's process. */
export interface Habitat {
  sink: LogSink;
  /** Imports the plugin's code. */
  load(): Promise<PluginDefinition>;
  /** Called once the instance has stopped and left the bus. */
  exit(): void;
}

/** One running instance of a plugin. It does nothing of its own accord: each step is an order from the kernel. */
export class Instance {
  readonly #facilities: Facilities;
  readonly #reporter: Reporter;
  readonly #service: CallService;
  readonly #responder: Responder;
  #definition: PluginDefinition = {};
  #deliveries: Promise<Deliveries> | undefined;
  #welcomed: Promise<void> | undefined;
  #flushSpans: (() => Promise<unknown>) | undefined;
  #started = false;

  /** Joins the bus. Rejects if the broker or the kernel refuses. */
  static async join(boot: Boot, habitat: Habitat): Promise<Instance> {
    const { manifest, file, grants } = boot;
    const client = new Client(await openPatiently(boot), (action, key) =>
      action === "call" ? callRefusal(manifest, file, grants, key) : publishRefusal(manifest, file, key),
    );
    const instance = new Instance(boot, client, habitat);
    instance.#welcomed = client
      .askKernel<Welcome>("$hello", { protocol: PROTOCOL_VERSION })
      .then(({ salt, policy }) => {
        client.salt = salt;
        return policy && instance.#configure(policy);
      });
    await instance.#welcomed;
    return instance;
  }

  private constructor(
    private readonly boot: Boot,
    private readonly client: Client,
    private readonly habitat: Habitat,
  ) {
    this.#facilities = new Facilities(boot, client, habitat.sink);
    this.#reporter = new Reporter(this.#facilities);
    const orders = {
      $init: (input: { round: number }) => this.#init(input.round),
      $start: () => this.#start(),
      $consume: () => this.#consume(),
      $configure: (policy: Policy) => this.#welcomed?.then(() => this.#configure(policy)),
      $report: () => this.#reporter.report(),
      $pause: (input: { timeout: number }) => this.#pause(input.timeout),
      $stop: (input: { timeout: number }) => this.#stop(input.timeout),
    };
    this.#service = new CallService(orders, this.#facilities, this.#reporter);
    this.#responder = new Responder(client.link, this.#service);
  }

  /** Leaves the bus without running any hook. Safe to repeat. */
  async leave(): Promise<void> {
    this.#reporter.close();
    await this.#pause(0);
    await this.#responder.close();
    await Promise.all([this.client.flush(500), this.#flushSpans?.()]);
    await this.client.link.close();
  }

  async #init(round: number): Promise<{ again: boolean }> {
    await this.#welcomed;
    if (round === 1) {
      this.#definition = await this.#logged(() => this.#load());
      const faults = disagreements(this.#definition, this.boot.manifest, this.boot.file);
      if (faults.length > 0) throw new CapabilityError("INVALID_PLUGIN", faults.join(" "));
      const handlers = await bindHandlers(this.#definition, this.#facilities);
      if (this.boot.otlpEndpoint)
        this.#flushSpans = (await import("../features/tracing.js")).traceHandlers(handlers, this.#facilities);
      this.#service.handlers = handlers;
    }
    const result = await this.#logged(() => this.#definition.init?.(this.#facilities.plugin, { round }));
    return { again: result?.again === true };
  }

  async #load(): Promise<PluginDefinition> {
    const { service, command } = this.boot.manifest;
    return service || command ? (await import("../services/bridge.js")).bridge(this.#facilities) : this.habitat.load();
  }

  async #start(): Promise<Report> {
    const { migrations } = this.#definition;
    if (migrations) {
      const { migrate } = await import("../features/migrations.js");
      await this.#logged(() => migrate(migrations, this.#facilities));
    }
    await this.#logged(() => this.#definition.start?.(this.#facilities.plugin));
    this.#started = true;
    await this.#reporter.watch(this.#definition);
    this.#service.open = true;
    return this.#reporter.report();
  }

  async #consume(): Promise<void> {
    const subscriptions = this.#service.handlers?.subscriptions ?? [];
    if (subscriptions.length === 0) return;
    const facilities = this.#facilities;
    const host = {
      counters: this.#reporter.counters,
      log: facilities.log,
      expectWork: () => this.#reporter.expectWork(),
      disabledSince: (name: string) => facilities.disabledSince(name),
    };
    if (!this.#deliveries) this.#service.handlers?.consuming?.();
    this.#deliveries ??= import("../events/deliveries.js").then(
      ({ Deliveries }) => new Deliveries(this.client, subscriptions, host),
    );
    await this.#deliveries;
  }

  async #configure(policy: Policy): Promise<void> {
    const facilities = this.#facilities;
    if (policy.interceptors.length > 0 && !this.#service.chains) {
      const { InterceptorChains } = await import("../features/interceptor-chains.js");
      this.#service.chains = new InterceptorChains(facilities);
    }
    const before = facilities.policy;
    facilities.policy = policy;
    if (!this.#service.handlers) return;
    const workspaces = [DEFAULT_WORKSPACE, ...Object.keys({ ...before.workspaceConfig, ...policy.workspaceConfig })];
    for (const workspace of new Set(workspaces)) {
      const change = { workspace, previous: configIn(before, workspace), current: configIn(policy, workspace) };
      if (isDeepStrictEqual(change.previous, change.current)) continue;
      await this.#logged(() => this.#definition.configChanged?.(facilities.plugin, change)).catch(() => {});
    }
  }

  async #pause(timeout: number): Promise<void> {
    await (await this.#deliveries)?.drain(timeout);
  }

  /** Work in flight gets most of the time; the rest is kept for the `stop` hook. */
  async #stop(timeout: number): Promise<Report> {
    const drainTime = timeout * 0.8;
    const deadline = Date.now() + drainTime;
    this.#reporter.stopWatching();
    // Its own event handlers may still call it, so calls are taken until they have finished.
    await this.#pause(drainTime);
    this.#service.open = false;
    await this.#responder.finishes(({ key }) => !this.#service.isOrder(key), Math.max(0, deadline - Date.now()));
    if (this.#started) await this.#logged(() => this.#definition.stop?.(this.#facilities.plugin)).catch(() => {});
    setImmediate(() => this.leave().finally(() => this.habitat.exit()));
    return this.#reporter.report();
  }

  /** The kernel gets only the message of a failure, so the stack is logged here. */
  async #logged<Result>(hook: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await hook();
    } catch (error) {
      this.#facilities.log.error({ err: error }, messageOf(error));
      throw error;
    }
  }
}

/** The broker refuses a connection when the kernel is too busy to vouch for it in time. */
async function openPatiently(boot: Boot, tries = 5): Promise<Link> {
  try {
    return await Link.open(boot);
  } catch (error) {
    if (tries === 1) throw error;
    await pause(200);
    return openPatiently(boot, tries - 1);
  }
}
