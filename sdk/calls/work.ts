import { CapabilityError } from "../../proto/errors.js";
import type { WireContext } from "../../proto/frames.js";
import type { Parent } from "../link/scope.js";
import { MAX_TIMER } from "../link/waiting.js";

/** One running handler. Its signal and timer exist only if the handler asks for them. */
export class Work implements Parent {
  #reason: CapabilityError | undefined;
  #controller: AbortController | undefined;
  #listeners: Set<() => void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** Events that wait for the handler to succeed. */
  held: (() => Promise<unknown>)[] | undefined;
  ended = false;

  constructor(
    readonly key: string,
    readonly workspace: string,
    readonly caller: string,
    /** Replaced when the handler gets a span of its own. */
    public context: WireContext,
    readonly deadline: number,
  ) {}

  get aborted(): boolean {
    return this.#reason !== undefined;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      if (this.#reason) this.#controller.abort(this.#reason);
      else this.#timer = setTimeout(() => this.expire(), Math.min(this.deadline - Date.now(), MAX_TIMER)).unref();
    }
    return this.#controller.signal;
  }

  onAbort(listener: () => void): () => void {
    this.#listeners ??= new Set();
    this.#listeners.add(listener);
    return () => this.#listeners?.delete(listener);
  }

  /** Safe to repeat; the first reason stays. */
  abort(reason: CapabilityError): void {
    if (this.#reason) return;
    this.#reason = reason;
    this.#controller?.abort(reason);
    for (const listener of [...(this.#listeners ?? [])]) listener();
  }

  expire(): void {
    this.abort(new CapabilityError("DEADLINE_EXCEEDED", `The deadline of ${this.key} has passed.`));
  }

  throwIfAborted(): void {
    if (this.#reason) throw this.#reason;
  }

  /** Stores the held events, unless the handler was given up on first. */
  async commit(): Promise<void> {
    this.throwIfAborted();
    const held = this.held ?? [];
    this.end();
    await Promise.all(held.map((publish) => publish()));
  }

  end(): void {
    this.ended = true;
    if (this.#timer) clearTimeout(this.#timer);
  }
}
