import { posix } from "node:path";
import {
  type Manifest,
  SUBSCRIPTION_DEFAULTS,
  SUPERVISION_DEFAULTS,
  type SubscriptionSpec,
} from "../../proto/manifest.js";
import { parseDuration, parseSize } from "../../proto/quantities.js";
import type { FieldPath } from "../files/document.js";
import { quote } from "../files/shape.js";
import { fullVersion, isRange } from "./ranges.js";

/** A manifest that has passed the JSON Schema. */
export type WrittenManifest = Partial<Record<keyof Manifest | "$schema", unknown>>;
export type Complain = (path: FieldPath, complaint: string) => void;

type Fields = Record<string, unknown>;

/** Timers hold 31 bits of milliseconds. */
const MAX_TIMEOUT = 24 * 86_400_000;

/** Fills in defaults and expands short forms. The result is of no use once `complain` has been called. */
export function normaliseManifest(written: WrittenManifest, complain: Complain): Manifest {
  const { $schema: _, ...given } = withoutUndefined(written);
  const version = readVersion(written.version, ["version"], complain);
  const section = <Spec>(name: keyof Manifest, read: (value: unknown, path: FieldPath) => Spec): Record<string, Spec> =>
    Object.fromEntries(entriesOf(written[name], name, complain).map(([key, value]) => [key, read(value, [name, key])]));
  const ranges = (name: keyof Manifest): Record<string, string> =>
    section(name, (value, path) => readRange(value, path, complain));
  const specs = <Spec extends object>(name: keyof Manifest, defaults: Spec): Record<string, Spec> =>
    section(name, (value) => ({ ...defaults, ...withoutUndefined(value) }));
  const list = (name: keyof Manifest): string[] => [...new Set((written[name] ?? []) as string[])];

  return {
    id: written.id as string,
    instances: 1,
    singleton: false,
    webhook: false,
    ...given,
    version,
    requires: readRange(written.requires, ["requires"], complain),
    main: written.main === undefined ? undefined : cleanPath(written.main as string),
    command: written.command === undefined ? undefined : readCommand(written.command, complain),
    env: list("env"),
    dependencies: ranges("dependencies"),
    optionalDependencies: ranges("optionalDependencies"),
    conflicts: ranges("conflicts"),
    provides: section("provides", (value, path) => (value == null ? version : readVersion(value, path, complain))),
    needs: list("needs"),
    capabilities: specs("capabilities", { kind: "query", idempotent: false, order: 0 } as const),
    calls: list("calls"),
    publishes: specs("publishes", { private: false }),
    subscribes: section("subscribes", (value, path) => readSubscription(withoutUndefined(value), path, complain)),
    intercepts: specs("intercepts", { order: 0, optional: false }),
    resources: specs("resources", {}),
    http: specs("http", { public: false }),
    assets: list("assets").map(cleanPath),
    menu: ((written.menu ?? []) as Manifest["menu"]).map(({ title, page }) => ({ title, page: cleanPath(page) })),
    supervision: readSupervision(withoutUndefined(written.supervision), complain),
  };
}

function withoutUndefined(fields: unknown): Fields {
  return Object.fromEntries(Object.entries(fields ?? {}).filter(([, value]) => value !== undefined));
}

function entriesOf(section: unknown, name: string, complain: Complain): [string, unknown][] {
  const entries = Array.isArray(section)
    ? section.map((key): [string, unknown] => [key, null])
    : Object.entries(section ?? {});
  if (entries.some(([key]) => key === "__proto__")) complain([name, "__proto__"], "is reserved. Choose another key.");
  return entries;
}

function cleanPath(path: string): string {
  return posix.normalize(path.replaceAll("\\", "/")).replace(/\/$/, "");
}

/** A number with a fraction has already lost the difference between 1.1 and 1.10. */
function isAmbiguous(value: unknown, path: FieldPath, complain: Complain): boolean {
  const ambiguous = typeof value === "number" && !Number.isInteger(value);
  if (ambiguous) complain(path, `is the number ${value}, which may have lost a final 0. Put it in quotes.`);
  return ambiguous;
}

function readVersion(value: unknown, path: FieldPath, complain: Complain): string {
  const version = fullVersion(String(value));
  if (!isAmbiguous(value, path, complain) && !version)
    complain(path, `must be a version such as 1.2.0, but is ${quote(value)}.`);
  return version ?? "";
}

function readRange(value: unknown, path: FieldPath, complain: Complain): string {
  const range = String(value ?? "").trim() || "*";
  if (!isAmbiguous(value, path, complain) && !isRange(range)) {
    complain(path, `must be a range such as ^1.2.0 or "[1.0,2.0)", but is ${quote(value)}.`);
  }
  return range;
}

/** Splits text at spaces outside quotes. Nothing else that a shell does applies. */
function readCommand(command: unknown, complain: Complain): string[] {
  if (Array.isArray(command)) return command.map(String);
  const quoted = /"([^"]*)"|'([^']*)'/g;
  if (/["']/.test(String(command).replace(quoted, ""))) {
    complain(["command"], "has a quote that is not closed. Close it, or write the command as a list.");
  }
  const words = String(command).match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? [];
  return words.map((word) => word.replace(quoted, "$1$2"));
}

function readSubscription(fields: Fields, path: FieldPath, complain: Complain): SubscriptionSpec {
  const spec = { ...SUBSCRIPTION_DEFAULTS, ...fields };
  return {
    ...spec,
    backoff: [spec.backoff].flat().map((wait, index) => readDuration(wait, [...path, "backoff", index], complain)),
    timeout: readTimeout(spec.timeout, [...path, "timeout"], complain),
  };
}

function readSupervision(fields: Fields, complain: Complain): Manifest["supervision"] {
  const spec = { ...SUPERVISION_DEFAULTS, ...fields };
  for (const name of ["startTimeout", "stopTimeout", "hangAfter"] as const) {
    spec[name] = readTimeout(spec[name], ["supervision", name], complain);
  }
  if (spec.maxMemory === undefined) return spec;
  const maxMemory = parseSize(spec.maxMemory) ?? 0;
  if (maxMemory < 2 ** 20) {
    complain(
      ["supervision", "maxMemory"],
      `must be a size of 1MB or more, such as 512MB, but is ${quote(spec.maxMemory)}.`,
    );
  }
  return { ...spec, maxMemory };
}

function readTimeout(value: unknown, path: FieldPath, complain: Complain): number {
  const duration = readDuration(value, path, complain);
  if (duration === 0 || duration > MAX_TIMEOUT) complain(path, `must be between 1ms and 24d, but is ${quote(value)}.`);
  return duration;
}

function readDuration(value: unknown, path: FieldPath, complain: Complain): number {
  const duration = parseDuration(value);
  if (duration === undefined) complain(path, `must be a duration such as 500ms, 30s or 5m, but is ${quote(value)}.`);
  return duration ?? Number.NaN;
}
