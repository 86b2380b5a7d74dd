import { CapabilityError } from "../../proto/errors.js";
import { parseDuration } from "../../proto/quantities.js";

/** Thrown by an event handler to make the event a `rejected` dead letter at once, with no retries. */
export class RejectEventError extends CapabilityError {
  override name = "RejectEventError";

  constructor(message: string, options: { cause?: unknown } = {}) {
    super("REJECTED", message, options);
  }
}

/** Thrown by an event handler to name the wait before the next attempt. It still uses up an attempt. */
export class RetryEventError extends CapabilityError {
  override name = "RetryEventError";
  /** Milliseconds. */
  readonly delay: number;

  /** `delay` is milliseconds, or a duration such as `30s`. */
  constructor(message: string, options: { delay: number | string; cause?: unknown }) {
    super("RETRY", message, options);
    const delay = parseDuration(options.delay);
    if (delay === undefined) throw new TypeError(`delay is ${options.delay}. Give milliseconds, or text such as 30s.`);
    this.delay = delay;
  }
}
