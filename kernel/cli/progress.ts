import { printable } from "./output.js";

const BAR_WIDTH = 24;

/** A progress bar on stderr. Where that is no terminal, it writes a plain line every few seconds. */
export class Progress {
  #done = 0;
  #shownAt = Date.now();
  #shown = false;

  /** A total of 0 means that it is not known. */
  constructor(
    private readonly label: string,
    public total: number,
    private readonly format: (amount: number) => string = (amount) => amount.toLocaleString("en"),
  ) {}

  add(amount: number): void {
    this.set(this.#done + amount);
  }

  set(done: number): void {
    this.#done = done;
    if (Date.now() - this.#shownAt < (process.stderr.isTTY ? 100 : 3000)) return;
    this.#shownAt = Date.now();
    this.#shown = true;
    const filled = Math.round(BAR_WIDTH * Math.min(1, done / this.total));
    const count = this.total > 0 ? `${this.format(done)} of ${this.format(this.total)}` : this.format(done);
    const bar = this.total > 0 && process.stderr.isTTY ? ` ${"█".repeat(filled).padEnd(BAR_WIDTH, "░")}` : "";
    const line = `${printable(this.label)}${bar} ${count}`;
    process.stderr.write(
      process.stderr.isTTY ? `\r${line.slice(0, (process.stderr.columns || 80) - 1)}\u001b[K` : `${line}\n`,
    );
  }

  /** Clears the bar. */
  end(): void {
    if (this.#shown && process.stderr.isTTY) process.stderr.write("\r\u001b[K");
  }
}
