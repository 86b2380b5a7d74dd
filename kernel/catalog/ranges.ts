import { createRequire } from "node:module";

// The package's index loads forty modules; the kernel's start needs three.
const require = createRequire(import.meta.url);
const parse = require("semver/functions/parse") as typeof import("semver").parse;
const validRange = require("semver/ranges/valid") as typeof import("semver").validRange;
const inRange = require("semver/functions/satisfies") as typeof import("semver").satisfies;

/** Whether the version lies in a range of npm's or Maven's notation. Pre-releases count like other versions. */
export function satisfies(version: string, range: string): boolean {
  const npmRange = toNpmRange(range);
  return npmRange !== undefined && inRange(version, npmRange, { includePrerelease: true });
}

export function isRange(text: string): boolean {
  return toNpmRange(text) !== undefined;
}

/** The semantic version that the text means: `1.10` is 1.10.0, and `v2` is 2.0.0. Undefined if it is none. */
export function fullVersion(text: string): string | undefined {
  const [, major, minor = "0", patch = "0", suffix = ""] =
    /^v?(\d+)(?:\.(\d+))?(?:\.(\d+))?([-+].+)?$/.exec(text.trim()) ?? [];
  const version = `${major}.${minor}.${patch}${suffix}`;
  return parse(version) ? version : undefined;
}

/** Whether `left` is a later version than `right`. */
export function isNewer(left: string, right: string): boolean {
  return parse(left)?.compare(right) === 1;
}

function toNpmRange(text: string): string | undefined {
  if (text.length > 256) return undefined;
  if (!/^\s*[[(]/.test(text)) return validRange(text) === null ? undefined : text;
  const intervals = text
    .replace(/\s/g, "")
    .split(/(?<=[\])]),/)
    .map(fromInterval);
  return intervals.includes(undefined) ? undefined : intervals.join(" || ");
}

/** Translates `[1.0,2.0)`, `(,1.0]`, `[1.5,)` or `[1.0]`. */
function fromInterval(interval: string): string | undefined {
  const exact = /^\[([^,]+)\]$/.exec(interval)?.[1];
  if (exact) return fullVersion(exact);
  const [, opening, from, to, closing] = /^([[(])([^,]*),([^,]*)([\])])$/.exec(interval) ?? [];
  if (!opening) return undefined;
  const lowest = from && fullVersion(from);
  const highest = to && fullVersion(to);
  if (lowest === undefined || highest === undefined) return undefined;
  if (lowest && highest && isNewer(lowest, highest)) return undefined;
  const bounds = [
    lowest && `${opening === "[" ? ">=" : ">"}${lowest}`,
    highest && `${closing === "]" ? "<=" : "<"}${highest}`,
  ];
  return bounds.join(" ").trim() || "*";
}
