import type { Readable } from "node:stream";
import type { Level, Logger } from "pino";
import { parseOr } from "../../proto/failures.js";
import { RECORD_MARK } from "../../sdk/runtime/logger.js";
import { readLines } from "./lines.js";

const LINES_PER_SECOND = 5000;
const CHARACTERS_PER_SECOND = 4 * 2 ** 20;
const STDERR_LINES = 20;

/** Carries what one instance logs or prints into the kernel's log, up to a rate that leaves the kernel its time. */
export class PluginOutput {
  #stderr: (() => string)[] = [];
  #window: { lines: number; characters: number; dropped: number } | undefined;

  constructor(
    private readonly logger: Logger,
    private readonly plugin: string,
    private readonly redact: (text: string) => string,
  ) {}

  /** The last lines on stderr, and the stacks of logged errors. */
  get stderr(): string[] {
    return this.#stderr.map((decode) => this.redact(decode()).slice(0, 500)).filter((line) => line.trim() !== "");
  }

  follow(stream: Readable, name: "stdout" | "stderr"): void {
    readLines(stream, (decode) => {
      if (name === "stderr") this.#keep(decode);
      if (!this.#admit()) return;
      const line = decode();
      (this.#window as { characters: number }).characters += line.length;
      // Raw output with no line break can come just before a record.
      const mark = name === "stdout" ? line.indexOf(RECORD_MARK) : -1;
      const raw = mark >= 0 && this.record(line.slice(mark + 1)) ? line.slice(0, mark) : line;
      if (raw.trim() !== "")
        this.logger[name === "stdout" ? "info" : "warn"]({ plugin: this.plugin, stream: name }, this.redact(raw));
    });
  }

  /** Logs a record from the SDK's logger. Returns false if the text is not one. */
  record(json: string): boolean {
    const {
      level,
      msg,
      time: _time,
      seq: _seq,
      ...fields
    } = parseOr<Record<string, unknown> | null>(this.redact(json), null) ?? {};
    const label = typeof level === "number" ? (this.logger.levels.labels[level] as Level | undefined) : undefined;
    if (!label) return false;
    const stack = (fields.err as { stack?: unknown } | null | undefined)?.stack;
    if (typeof stack === "string" && !fields.requestId) for (const line of stack.split("\n", 6)) this.#keep(() => line);
    try {
      this.logger[label]({ ...fields, plugin: this.plugin }, "%s", String(msg));
    } catch {
      return false;
    }
    return true;
  }

  #keep(decode: () => string): void {
    if (this.#stderr.push(decode) > STDERR_LINES) this.#stderr.shift();
  }

  #admit(): boolean {
    if (!this.#window) {
      const window = { lines: 0, characters: 0, dropped: 0 };
      this.#window = window;
      setTimeout(() => {
        this.#window = undefined;
        if (window.dropped > 0)
          this.logger.warn({ plugin: this.plugin }, `${window.dropped} lines were dropped: it prints too fast.`);
      }, 1000).unref();
    }
    const admitted = ++this.#window.lines <= LINES_PER_SECOND && this.#window.characters <= CHARACTERS_PER_SECOND;
    if (!admitted) this.#window.dropped++;
    return admitted;
  }
}
