import { messageOf } from "../../proto/errors.js";
import type { DeadLetterReason, Parcelled, WireFailure } from "../../proto/frames.js";
import { isPrivileged, KERNEL } from "../../proto/keys.js";
import type { Counters } from "../../proto/lifecycle.js";
import type { SubscriptionSpec } from "../../proto/manifest.js";
import { formatDuration } from "../../proto/quantities.js";
import type { BusEvent } from "../api/bus.js";
import type { Logger } from "../api/context.js";
import { Work } from "../calls/work.js";
import type { IdTable } from "../link/id-table.js";
import type { Validator } from "../link/validators.js";
import { pause } from "../link/waiting.js";
import { attempt, type Failed } from "./attempt.js";
import { toBusEvent } from "./envelopes.js";
import type { FailureStore } from "./failure-store.js";
import { type Job, KeyChains, noteOf } from "./job.js";
import type { HeldFrame } from "./lane.js";
import type { Notebook } from "./notebook.js";
import { afterFailure, isPoison } from "./retry-policy.js";
import type { Scheduler, Source } from "./scheduler.js";
import { SHORTEST_SCHEDULE, withAttempts } from "./storables.js";

export interface SubscriptionOptions {
  pattern: string;
  spec: SubscriptionSpec;
  where: Validator | undefined;
  handle(event: BusEvent, work: Work, attempt: number): unknown;
}

/** What all subscriptions of an instance share. */
export interface Surroundings {
  scheduler: Scheduler;
  notebook: Notebook;
  failures: FailureStore;
  counters: Counters;
  log: Logger;
  /** The handlers that are running. */
  works: IdTable<Work>;
  stopped: AbortSignal;
  /** When the plugin was disabled in the workspace, if it is. */
  disabledSince(workspace: string): number | undefined;
}

/** Takes each event of one subscription to its end: handled, stored for a retry, or dead-lettered. */
export class Subscription implements Source {
  readonly #chains: KeyChains | undefined;
  readonly #ready: Job[] = [];
  #running = 0;

  constructor(
    private readonly options: SubscriptionOptions,
    private readonly around: Surroundings,
  ) {
    this.#chains = options.spec.ordered ? new KeyChains() : undefined;
  }

  admit(frame: HeldFrame): void {
    const { scheduler, notebook } = this.around;
    if (frame.delivery.deliveries === 1) {
      this.#enqueue(frame);
      scheduler.advance();
      return;
    }
    void scheduler.holdDuring(async () => {
      await notebook.recall(frame);
      this.#enqueue(frame);
    });
  }

  startNext(): boolean {
    const job = this.#running < this.options.spec.concurrency ? this.#ready.shift() : undefined;
    if (!job) return false;
    this.#occupy();
    this.#run(job, (failed) => this.#conclude(job, failed));
    return true;
  }

  #enqueue(frame: HeldFrame): void {
    for (const [index, event] of frame.events.entries()) {
      const job: Job = { frame, index, event };
      if (frame.notes[index]?.settled) this.#acknowledge(job);
      else if (event.dueAt && event.dueAt - Date.now() > 2 * SHORTEST_SCHEDULE) void this.#delay(job);
      else if (!this.#chains || this.#chains.enter(job)) this.#offer(job);
    }
  }

  /** A delayed event waits in the retry stream, and so has no place in its key's order until it is due. */
  async #delay(job: Job): Promise<void> {
    if (await this.around.failures.postpone(job, this.options.pattern, job.event)) this.#acknowledge(job);
  }

  /** The job is next for its key. */
  #offer(job: Job): void {
    const note = job.frame.notes[job.index];
    const dueAt = note?.dueAt || job.event.dueAt;
    const { scheduler, stopped } = this.around;
    const disabledAt = this.around.disabledSince(job.event.parcel.workspace);
    if (dueAt && dueAt > Date.now()) {
      void pause(dueAt - Date.now(), stopped).then(() => {
        if (stopped.aborted) return;
        this.#offer(job);
        scheduler.advance();
      });
    } else if (disabledAt !== undefined) {
      queueMicrotask(() => this.#pass(job, disabledAt));
    } else if (!note?.deaths) {
      this.#ready.push(job);
    } else if (isPoison(this.options.spec, note)) {
      void this.#bury(
        job,
        withAttempts(this.#withHistory(job), note.deaths),
        "crashed",
        note.deaths.at(-1)?.failure ?? {},
      );
    } else {
      const hasRoom = (): boolean => this.#running < this.options.spec.concurrency;
      scheduler.accuse({ deaths: note.deaths.length, hasRoom, run: (crowded) => this.#try(job, crowded) });
    }
  }

  /** The plugin is disabled in the event's workspace. An event that was accepted before that is still owed an end. */
  #pass(job: Job, disabledAt: number): void {
    if ((job.event.occurredAt ?? 0) > disabledAt) {
      this.#settle(job);
      this.around.scheduler.advance();
    } else {
      const message = `The plugin was disabled in the workspace ${job.event.parcel.workspace}.`;
      void this.#bury(job, this.#withHistory(job), "unsubscribed", { code: "UNSUBSCRIBED", message });
    }
  }

  /** Runs a suspect while the kernel watches. */
  async #try(job: Job, crowded: boolean): Promise<void> {
    const { notebook } = this.around;
    const note = noteOf(job);
    this.#occupy();
    note.running = crowded ? "crowded" : "watched";
    await notebook.write(job.frame, "watch");
    const failed = await new Promise<Failed | undefined>((resolve) => this.#run(job, resolve));
    Object.assign(note, { running: undefined, deaths: undefined, diedAlone: undefined });
    this.#conclude(job, failed);
    if (job.frame.unsettled > 0) await notebook.write(job.frame, "watch");
  }

  #occupy(): void {
    this.#running++;
    this.around.scheduler.running++;
  }

  #run(job: Job, done: (failed?: Failed) => void): void {
    const { event } = job;
    const { key, workspace, source } = event.parcel;
    const { spec, where, handle } = this.options;
    const { works, counters } = this.around;
    let payload: unknown;
    try {
      if (isPrivileged(key) && source !== KERNEL) throw new Error(`only the kernel publishes ${key}`);
      payload = JSON.parse(event.payload || "null");
      if (where && !where(payload)) {
        queueMicrotask(done);
        return;
      }
    } catch (error) {
      const message = `The event cannot be decoded: ${messageOf(error).toWellFormed()}`;
      queueMicrotask(() => done({ kind: "invalid", failure: { code: "INVALID_INPUT", message } }));
      return;
    }
    const work = new Work(key, workspace, source, event.context ?? {}, Date.now() + spec.timeout);
    const number = (event.parcel.attemptCount ?? 0) + (job.frame.notes[job.index]?.attemptCount ?? 0) + 1;
    const id = works.add(work);
    attempt(
      () => handle(toBusEvent(event, payload), work, number),
      work,
      spec.timeout,
      (failed) => {
        works.take(id);
        if (!failed) counters.events++;
        done(failed);
      },
    );
  }

  #conclude(job: Job, failed: Failed | undefined): void {
    const { scheduler } = this.around;
    this.#running--;
    scheduler.running--;
    if (!failed) this.#settle(job);
    // A failure during a shutdown may be the shutdown's doing, so it uses up no attempt.
    else if (!scheduler.stopped) void this.#fail(job, failed);
    scheduler.advance();
  }

  async #fail(job: Job, failed: Failed): Promise<void> {
    const { pattern, spec } = this.options;
    const { failures, notebook, counters, scheduler } = this.around;
    const latest = { at: Date.now(), failure: failed.failure };
    const event = withAttempts(this.#withHistory(job), [latest]);
    const count = event.parcel.attemptCount as number;
    const verdict = afterFailure(spec, count, failed);
    if ("deadLetter" in verdict) {
      await this.#bury(job, event, verdict.deadLetter, failed.failure);
      return;
    }
    counters.retries++;
    this.#log(
      "warn",
      job,
      `failed on attempt ${count} of ${spec.attempts}, next in ${formatDuration(verdict.retryIn)}`,
      failed.failure,
    );
    const dueAt = latest.at + verdict.retryIn;
    if (!this.#chains) {
      if (await failures.postpone(job, pattern, { ...event, dueAt })) this.#settle(job);
      return;
    }
    // An ordered event waits where it is, so that nothing overtakes it.
    const note = noteOf(job);
    const attemptCount = (note.attemptCount ?? 0) + 1;
    Object.assign(note, { attempts: event.parcel.attempts?.slice(-attemptCount), attemptCount, dueAt });
    await notebook.write(job.frame, "store");
    this.#offer(job);
    scheduler.advance();
  }

  async #bury(job: Job, event: Parcelled, reason: DeadLetterReason, failure: WireFailure): Promise<void> {
    if (!(await this.around.failures.bury(job, this.options.pattern, { event, reason, failure }))) return;
    this.#log("error", job, `is now a dead letter (${reason})`, failure);
    this.#settle(job);
    this.around.scheduler.advance();
  }

  /** The event with the failures that it has had while waiting in place. */
  #withHistory(job: Job): Parcelled {
    const note = job.frame.notes[job.index];
    return note?.attempts ? withAttempts(job.event, note.attempts, note.attemptCount) : job.event;
  }

  #settle(job: Job): void {
    this.#acknowledge(job);
    const next = this.#chains?.leave(job);
    if (next) this.#offer(next);
  }

  #acknowledge({ frame, index }: Job): void {
    if (frame.lane.settle(frame, index) && frame.noted) this.around.notebook.forget(frame);
  }

  #log(level: "warn" | "error", { event }: Job, text: string, failure: WireFailure): void {
    const fields = { requestId: event.context?.requestId || event.context?.traceId, event: event.id };
    this.around.log[level](fields, `${event.parcel.key} ${text}: ${failure.message}`);
  }
}
