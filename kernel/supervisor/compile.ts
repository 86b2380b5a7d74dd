import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseOr } from "../../proto/failures.js";
import { PACKAGE_ROOT } from "../project/paths.js";

export const RUNTIME = join(PACKAGE_ROOT, "dist", "runtime");

interface Receipt {
  module: string;
  /** Each file that the result depends on, with its stamp at the time. */
  stamps: Record<string, string>;
}

/**
 * Turns a plugin's own files into one module in the cache folder, and returns its path. The path names the content, so
 * a running version keeps its module when the source changes. Throws an error with the file and line of a mistake.
 */
export async function compile(main: string, cache: string, projectDir: string): Promise<string> {
  const receipt = readReceipt(main, cache);
  const isFresh = receipt && Object.entries(receipt.stamps).every(([file, stamp]) => stampOf(file) === stamp);
  if (isFresh && existsSync(receipt.module)) return receipt.module;

  const { bundle } = await import("./bundle.js");
  const startedAt = Date.now();
  const { code, inputs } = await bundle(main, cache, projectDir);
  const module = join(cache, `${digest(code)}.mjs`);
  mkdirSync(cache, { recursive: true });
  writeWhole(module, code);
  // A file that was saved during the build may be newer than what was read.
  const stamp = (file: string): string =>
    (statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? 0) >= startedAt - 10 ? "changed" : stampOf(file);
  const stamps = Object.fromEntries([...inputs, join(RUNTIME, "sdk.js")].map((file) => [file, stamp(file)]));
  writeWhole(receiptFile(main, cache), JSON.stringify({ module, stamps } satisfies Receipt));
  return module;
}

/** The files that went into the latest module that `compile` made of this entry file. */
export function compiledFrom(main: string, cache: string): string[] {
  return Object.keys(readReceipt(main, cache)?.stamps ?? {});
}

/** What the cache holds for the latest version of this entry file. */
export function filesOfLatest(main: string, cache: string): string[] {
  const receipt = readReceipt(main, cache);
  return receipt ? [receipt.module, receiptFile(main, cache)] : [];
}

function readReceipt(main: string, cache: string): Receipt | undefined {
  const file = receiptFile(main, cache);
  return parseOr<Receipt | undefined>(existsSync(file) ? readFileSync(file, "utf8") : "", undefined);
}

function receiptFile(main: string, cache: string): string {
  return join(cache, `${digest(`${main}\n${RUNTIME}\n${cache}`)}.json`);
}

function stampOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : "missing";
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 24);
}

function writeWhole(path: string, text: string): void {
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}
