import { setMaxListeners } from "node:events";
import { CapabilityError } from "../../proto/errors.js";
import { consumerName, eventLanes, RETRY_LANE } from "../../proto/subjects.js";
import type { Client } from "../client.js";
import { IdTable } from "../link/id-table.js";
import { FailureStore } from "./failure-store.js";
import { Lane } from "./lane.js";
import { Notebook } from "./notebook.js";
import { Scheduler } from "./scheduler.js";
import { Subscription, type SubscriptionOptions, type Surroundings } from "./subscription.js";

const TICK = 1500;

/** All the subscriptions of one instance, from the first pull to the last frame given back. */
export class Deliveries {
  readonly #lanes: Lane[] = [];
  readonly #stop = new AbortController();
  readonly #around: Surroundings;
  readonly #ticker = setInterval(() => this.#tick(), TICK);
  #drained: Promise<void> | undefined;

  constructor(
    private readonly client: Client,
    subscriptions: SubscriptionOptions[],
    host: Pick<Surroundings, "counters" | "log" | "disabledSince">,
  ) {
    const { link } = client;
    const stopped = this.#stop.signal;
    setMaxListeners(0, stopped);
    this.#around = {
      ...host,
      stopped,
      works: new IdTable(),
      scheduler: new Scheduler(),
      notebook: new Notebook(client, stopped),
      failures: new FailureStore(client, host.counters, host.log, stopped),
    };
    for (const options of subscriptions) this.#subscribe(options);
    link.onChange(() => {
      if (link.connected) for (const lane of this.#lanes) lane.reconnected();
    });
  }

  /** Takes no more events, lets running handlers finish within the timeout, and gives the rest back. Safe to repeat. */
  drain(timeout: number): Promise<void> {
    this.#drained ??= this.#drain(timeout);
    return this.#drained;
  }

  #subscribe(options: SubscriptionOptions): void {
    const { link } = this.client;
    const { plugin } = link.self;
    const { spec, pattern } = options;
    const subscription = new Subscription(options, this.#around);
    this.#around.scheduler.add(subscription);
    for (const lane of [...eventLanes(spec.ordered), RETRY_LANE]) {
      this.#lanes.push(
        new Lane(link, {
          stream: lane === RETRY_LANE ? link.subjects.retryStream(plugin) : link.subjects.eventStream,
          consumer: consumerName(plugin, pattern, lane),
          // The broker hands out one frame of a partition at a time, so one open pull is all that it needs.
          appetite: spec.ordered && lane !== RETRY_LANE ? 1 : 2 * spec.concurrency,
          admit: (frame) => subscription.admit(frame),
        }),
      );
    }
  }

  #tick(): void {
    const now = Date.now();
    for (const lane of this.#lanes) lane.tick(now);
  }

  async #drain(timeout: number): Promise<void> {
    const { link } = this.client;
    const { scheduler, notebook, failures, works } = this.#around;
    const deadline = Date.now() + timeout;
    scheduler.stopped = true;
    for (const lane of this.#lanes) lane.stopPulling();
    await link.unsubscribe(this.#lanes.map((lane) => lane.subscription));
    await scheduler.changes.until(() => scheduler.running === 0, { timeout: Math.max(0, deadline - Date.now()) });
    for (const [, work] of works.entries())
      work.abort(new CapabilityError("CANCELLED", `${link.self.plugin} is stopping.`));
    this.#stop.abort();
    await failures.finishes(1000);
    await scheduler.inquiriesEnd(1000);
    clearInterval(this.#ticker);
    await Promise.all(this.#lanes.flatMap((lane) => [...lane.held.values()].map((frame) => notebook.release(frame))));
    await link.flush(1000);
  }
}
