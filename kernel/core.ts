import { createHmac, randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { messageOf } from "../proto/errors.js";
import { KERNEL } from "../proto/keys.js";
import { Client } from "../sdk/client.js";
import type { Link } from "../sdk/link/link.js";
import { pause, untilNext } from "../sdk/link/waiting.js";
import type { Broker } from "./broker/broker.js";
import { State } from "./broker/state.js";
import { Streams } from "./broker/streams.js";
import { Leases } from "./cluster/leases.js";
import { Nodes } from "./cluster/nodes.js";
import { guardSingletons } from "./cluster/singletons.js";
import { Configuration } from "./configuration/configuration.js";
import { Controls } from "./controls.js";
import type { KernelLog } from "./logs/kernel-log.js";
import { type ProjectPaths, projectPaths } from "./project/paths.js";
import type { Settings } from "./project/settings.js";
import { Backlog } from "./routing/backlog.js";
import { Notes } from "./routing/notes.js";
import { Policies } from "./routing/policies.js";
import { Router } from "./routing/router.js";
import { Subscriptions } from "./routing/subscriptions.js";
import type { Children } from "./supervisor/children.js";
import { type HostPlugins, Roster } from "./supervisor/roster.js";
import { Supervisor } from "./supervisor/supervisor.js";

/** How long a shutdown waits for a broker that is away. */
const BROKER_PATIENCE = 3000;

/** The parts of a running kernel. Each file in `control/` exports `register(core)`, and builds on these. */
export class Core {
  readonly paths: ProjectPaths;
  readonly link: Link;
  /** The kernel's own way to call and publish. */
  readonly client: Client;
  readonly streams: Streams;
  readonly state: State;
  readonly controls = new Controls(this);
  readonly nodes = new Nodes(this);
  readonly leases: Leases;
  readonly supervisor: Supervisor;
  readonly roster: Roster;
  readonly router: Router;
  readonly subscriptions = new Subscriptions(this);
  readonly backlog = new Backlog(this);
  readonly notes: Notes;
  readonly policies: Policies;
  readonly configuration: Configuration;
  /** Whatever these return is shown by `kernel status`. */
  readonly warnings: (() => string[])[] = [];

  readonly #stopping = new AbortController();
  readonly #stopped = new AbortController();
  /** Aborts when the shutdown begins. */
  readonly stopping: AbortSignal = this.#stopping.signal;
  /** Aborts when the last plugin has stopped, just before the broker connection closes. */
  readonly stopped: AbortSignal = this.#stopped.signal;

  constructor(
    readonly settings: Settings,
    readonly log: KernelLog,
    readonly children: Children,
    readonly broker: Broker,
    hostPlugins: HostPlugins,
  ) {
    setMaxListeners(0, this.stopping, this.stopped);
    this.paths = projectPaths(settings.dir);
    this.link = broker.link;
    this.client = new Client(this.link);
    this.streams = new Streams(this.link, settings.storage);
    this.state = new State(this.link, this.streams);
    this.leases = new Leases(this);
    this.supervisor = new Supervisor(this);
    this.roster = new Roster(this, hostPlugins);
    this.router = new Router(this);
    this.notes = new Notes(this);
    this.policies = new Policies(this);
    this.configuration = new Configuration(this);
  }

  /** Makes the streams and reads the stored state. */
  async open(): Promise<void> {
    await Promise.all([this.streams.ensureEvents(), this.streams.ensureDeadLetters(), this.state.open()]);
    if (!this.state.get("salt"))
      await this.state.update<string>("salt", (salt) => salt ?? randomBytes(32).toString("hex"));
    this.client.salt = this.saltOf(KERNEL);
    guardSingletons(this);
    await this.nodes.join();
  }

  /** A sender's secret for its message ids. It is the same on every node and after every restart. */
  saltOf(sender: string): string {
    return createHmac("sha256", this.state.get<string>("salt") as string)
      .update(sender)
      .digest("base64url");
  }

  /** Publishes one of the kernel's own events, without waiting for it. */
  announce(key: `kernel.${string}`, payload: object): void {
    this.client.publish(key, payload).catch((error: unknown) => {
      this.log.logger.debug(`${key} was not published: ${messageOf(error)}`);
    });
  }

  /** Runs a task again and again, never twice at once, until the shutdown. A failure waits for the next run. */
  every(interval: number, task: () => unknown): void {
    void (async () => {
      const rest = (): Promise<void> => pause(untilNext(interval), this.stopping);
      for (await rest(); !this.stopping.aborted; await rest()) {
        try {
          await task();
        } catch (error) {
          this.log.logger.debug(`A recurring task failed: ${messageOf(error)}`);
        }
      }
    })();
  }

  async shutDown(): Promise<void> {
    this.#stopping.abort();
    if (!(await this.#brokerAnswers())) {
      this.log.logger.warn(
        "The broker does not answer, so the plugins are killed. Their unfinished events stay stored.",
      );
      await this.link.close(0);
      this.broker.embedded?.replace();
    }
    await this.supervisor.shutDown();
    await this.leases.close();
    this.#stopped.abort();
  }

  async #brokerAnswers(): Promise<boolean> {
    for (const deadline = Date.now() + BROKER_PATIENCE; Date.now() < deadline; await pause(50)) {
      if (await this.link.flush(deadline - Date.now())) return true;
    }
    return false;
  }
}
