import { timeSlice } from "../link/time-slice.js";
import { Conditions } from "../link/waiting.js";

/** A subscription, as the scheduler sees it. */
export interface Source {
  /** Starts one waiting event if there is one and its concurrency allows. Returns whether it did. */
  startNext(): boolean;
}

export interface Suspect {
  /** How many deaths it has been present at. */
  deaths: number;
  /** False while its subscription is at its concurrency. */
  hasRoom(): boolean;
  /** Runs the handler. `crowded` says that events which are not on trial are running too. */
  run(crowded: boolean): Promise<void>;
}

/** How long a first-time suspect has the process to itself. Most poison acts at once, and slow work must not queue. */
const HEAD_START = 100;

/**
 * Decides when events start, for all subscriptions of an instance. Events that were in flight when an instance died
 * are suspects. They go first, one after another, so that the next death points at one of them.
 */
export class Scheduler {
  readonly changes = new Conditions();
  readonly #sources: Source[] = [];
  readonly #suspects: Suspect[] = [];
  /** Handlers that are running, and the trials among them. */
  running = 0;
  #trials = 0;
  #exclusive = false;
  #inquiries = 0;
  #headStart: NodeJS.Timeout | undefined;
  #headStartOver = false;
  #yielding = false;
  #advancing = false;
  stopped = false;

  add(source: Source): void {
    this.#sources.push(source);
  }

  accuse(suspect: Suspect): void {
    this.#suspects.push(suspect);
  }

  /** Starts nothing until the inquiry ends, because it may turn up suspects. */
  async holdDuring(inquiry: () => Promise<void>): Promise<void> {
    this.#inquiries++;
    try {
      await inquiry();
    } finally {
      this.#inquiries--;
      this.advance();
    }
  }

  inquiriesEnd(timeout: number): Promise<boolean> {
    return this.changes.until(() => this.#inquiries === 0, { timeout });
  }

  /** Starts whatever may start now. Call it after any change. */
  advance(): void {
    this.changes.notify();
    if (this.stopped || this.#inquiries > 0 || this.#yielding || this.#advancing) return;
    this.#advancing = true;
    while (this.#suspects.length === 0 && this.#trials === 0 && this.#startOne());
    if (this.#suspects.length > 0) this.#tryNext();
    this.#advancing = false;
  }

  #startOne(): boolean {
    if (timeSlice.isOver(performance.now())) {
      this.#yielding = true;
      void timeSlice.next().then(() => {
        this.#yielding = false;
        this.advance();
      });
      return false;
    }
    let started = false;
    for (const source of this.#sources) started = source.startNext() || started;
    return started;
  }

  #tryNext(): void {
    const suspect = this.#suspects[0] as Suspect;
    const exclusive = suspect.deaths > 1;
    if (this.running > 0 && (exclusive || this.#exclusive || !this.#headStartOver || !suspect.hasRoom())) {
      if (!this.#headStart) this.#restartHeadStart();
      return;
    }
    this.#suspects.shift();
    this.#exclusive = exclusive;
    this.#restartHeadStart();
    void suspect.run(this.running > this.#trials++).finally(() => {
      this.#trials--;
      this.#exclusive = false;
      this.advance();
    });
  }

  #restartHeadStart(): void {
    clearTimeout(this.#headStart);
    this.#headStartOver = false;
    this.#headStart = setTimeout(() => {
      this.#headStartOver = true;
      this.advance();
    }, HEAD_START);
  }
}
