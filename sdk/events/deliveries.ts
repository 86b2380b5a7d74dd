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
const IDLE_TICK = { embedded: 30_000, outside: TICK };

/** All the subscriptions of one instance, from the first pull to the last frame given back. */
export class Deliveries {
  readonly #lanes: Lane[] = [];
  readonly #stop = new AbortController();
  readonly #around: Surroundings;
  #ticker: NodeJS.Timeout | undefined;
  #isResting = true;
  #drained: Promise<void> | undefined;

  constructor(
    private readonly client: Client,
    subscriptions: SubscriptionOptions[],
    private readonly host: Pick<Surroundings, "counters" | "log" | "disabledSince"> & { expectWork(): void },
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
    this.#stir();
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
          admit: (frame) => {
            this.host.expectWork();
            this.#stir();
            subscription.admit(frame);
          },
          stir: () => this.#stir(),
        }),
      );
    }
  }

  #tick(): void {
    const now = Date.now();
    for (const lane of this.#lanes) lane.tick(now);
    this.#isResting = this.#lanes.every((lane) => lane.idle);
    if (!this.#isResting) this.host.expectWork();
    this.#tickIn(this.#isResting ? IDLE_TICK[this.client.link.embedded ? "embedded" : "outside"] : TICK);
  }

  #stir(): void {
    if (this.#isResting) this.#tickIn(TICK);
    this.#isResting = false;
  }

  #tickIn(delay: number): void {
    clearTimeout(this.#ticker);
    this.#ticker = setTimeout(() => this.#tick(), delay);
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
    clearTimeout(this.#ticker);
    await Promise.all(this.#lanes.flatMap((lane) => [...lane.held.values()].map((frame) => notebook.release(frame))));
    await link.flush(1000);
  }
}
