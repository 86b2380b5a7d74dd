import { CapabilityError } from "../../proto/errors.js";
import type { DeadLetterReason } from "../../proto/frames.js";
import { assertPattern, HOST, KERNEL, matches } from "../../proto/keys.js";
import { formatDuration } from "../../proto/quantities.js";
import type { Bus, BusEvent } from "../../sdk/api/bus.js";
import { Conditions, pause } from "../../sdk/link/waiting.js";

interface WaitOptions {
  /** Default: any. */
  workspace?: string;
  /** Milliseconds; default 10,000. */
  timeout?: number;
}

interface DeadLetter {
  id: string;
  plugin: string;
  reason: DeadLetterReason;
  attempts: number;
  failedAt: string;
  error: { code: string; message: string; stack?: string };
  event: BusEvent;
}

/** Each resolves to the oldest match that no earlier wait has taken, be it from before the wait or after. */
export interface Waits {
  /** `pattern` is a key, or has `*` and `>`. It does not see private events, or those that the test publishes. */
  waitForEvent(pattern: string, options?: WaitOptions): Promise<BusEvent>;
  /** `pattern` selects by the event's key; default: any. */
  waitForDeadLetter(pattern?: string, options?: WaitOptions): Promise<DeadLetter>;
}

const TIMEOUT = 10_000;
const POLL_INTERVAL = 25;

/** The events and dead letters of one test that no wait has taken yet. */
export class Sightings {
  readonly #events: BusEvent[] = [];
  readonly #takenLetters = new Set<string>();
  readonly #changes = new Conditions();

  constructor(private readonly plugin: string) {}

  add(event: BusEvent): void {
    if (event.source === HOST || event.source === KERNEL) return;
    this.#events.push(event);
    this.#changes.notify();
  }

  waits(bus: Bus, stopping: AbortSignal): Waits {
    return {
      waitForEvent: (pattern, options = {}) => this.#event(pattern, options, stopping),
      waitForDeadLetter: (pattern = ">", options = {}) => this.#letter(bus, pattern, options, stopping),
    };
  }

  async #event(pattern: string, options: WaitOptions, signal: AbortSignal): Promise<BusEvent> {
    const isWanted = selector(pattern, options);
    let taken: BusEvent | undefined;
    const take = (): boolean => {
      const index = this.#events.findIndex(isWanted);
      if (index >= 0) [taken] = this.#events.splice(index, 1);
      return index >= 0;
    };
    await this.#changes.until(take, { timeout: options.timeout ?? TIMEOUT, signal });
    if (taken) return taken;
    throw neverCame(`event matching ${pattern}`, this.#events, options, signal);
  }

  async #letter(bus: Bus, pattern: string, options: WaitOptions, signal: AbortSignal): Promise<DeadLetter> {
    const isWanted = selector(pattern, options);
    const deadline = Date.now() + (options.timeout ?? TIMEOUT);
    let untaken: DeadLetter[] = [];
    while (!signal.aborted) {
      untaken = (await this.#letters(bus)).filter(({ id }) => !this.#takenLetters.has(id));
      const letter = untaken.find(({ event }) => isWanted(event));
      if (letter) {
        this.#takenLetters.add(letter.id);
        return letter;
      }
      if (Date.now() > deadline) break;
      await pause(POLL_INTERVAL, signal);
    }
    const others = untaken.map(({ event }) => event);
    throw neverCame(`dead letter matching ${pattern}`, others, options, signal);
  }

  async #letters(bus: Bus): Promise<DeadLetter[]> {
    const all: DeadLetter[] = [];
    let after: unknown;
    do {
      const { letters, next } = await bus.call("kernel.dlq.list", { plugin: this.plugin, after });
      all.push(...letters);
      after = next;
    } while (after);
    return all;
  }
}

function selector(pattern: string, { workspace }: WaitOptions): (event: BusEvent) => boolean {
  assertPattern(pattern);
  return (event) => matches(pattern, event.key) && (workspace === undefined || event.workspace === workspace);
}

function neverCame(what: string, others: BusEvent[], options: WaitOptions, stopping: AbortSignal): CapabilityError {
  if (stopping.aborted) return new CapabilityError("CANCELLED", `The kernel was stopped before any ${what} came.`);
  const { workspace, timeout = TIMEOUT } = options;
  const seen = [...new Set(others.map((event) => `${event.key} in ${event.workspace}`))].slice(0, 20);
  return new CapabilityError(
    "DEADLINE_EXCEEDED",
    `No ${what} came${workspace ? ` in ${workspace}` : ""} within ${formatDuration(timeout)}. Others that came: ${seen.join(", ") || "none"}. Give testPlugin a logLevel to see the plugin's log.`,
  );
}
