import { isPrivileged, matches, overlaps } from "../../proto/keys.js";
import type { Manifest } from "../../proto/manifest.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { readPluginList } from "../catalog/plugin-lists.js";
import { resolvePlugins } from "../catalog/resolve.js";
import { didYouMean } from "../files/suggest.js";
import type { Settings } from "../project/settings.js";
import { type Findings, inspectCode } from "./inspect-code.js";

/** All that can be known to be wrong with a project without running it. A disabled plugin's faults are warnings. */
export async function checkProject(settings: Settings, entries: CatalogEntry[]): Promise<Findings> {
  const findings: Findings = { problems: [], warnings: [] };
  const own = entries.filter(({ origin, disabled }) => origin !== "built-in" && !disabled);
  for (const { entry, problems } of resolvePlugins(entries, settings.bindings)) {
    const code = own.includes(entry) ? await inspectCode(entry) : { problems: [], warnings: [] };
    findings[entry.disabled ? "warnings" : "problems"].push(...problems, ...code.problems);
    findings.warnings.push(...code.warnings);
  }
  const manifests = entries.flatMap(({ manifest, disabled }) => (manifest && !disabled ? manifest : []));
  for (const { file, manifest } of own) {
    for (const warning of manifest ? looseEnds(manifest, manifests, settings) : [])
      findings.warnings.push(`${file}: ${warning}`);
  }
  findings.warnings.push(...strayNames(settings, entries));
  return findings;
}

function* looseEnds(
  { id, calls, intercepts, subscribes }: Manifest,
  all: Manifest[],
  settings: Settings,
): Generator<string> {
  const served = all.flatMap(({ capabilities }) => Object.keys(capabilities));
  const isServed = (pattern: string): boolean =>
    served.some((key) => overlaps(pattern, key)) || isResourceKey(pattern, all);
  for (const [verb, patterns] of [
    ["calls", calls],
    ["intercepts", Object.keys(intercepts)],
  ] as const) {
    for (const pattern of patterns.filter((each) => !isPrivileged(each) && !isServed(each))) {
      yield `${id} ${verb} ${pattern}, which no plugin serves.${didYouMean(pattern, served)}`;
    }
  }
  const granted = Object.hasOwn(settings.grants, id) ? (settings.grants[id] as string[]) : [];
  for (const key of calls.filter((each) => isPrivileged(each) && !granted.some((grant) => matches(grant, each)))) {
    yield `${id} calls ${key}, which needs a grant. List it under grants.${id} in kernel.yaml.`;
  }
  // A plugin that may publish anything, as the gateway may, says nothing about what is published.
  const published = all.flatMap((other) =>
    Object.entries(other.publishes).flatMap(([key, spec]) =>
      key === ">" || (spec.private && other.id !== id) ? [] : key,
    ),
  );
  for (const pattern of Object.keys(subscribes)) {
    if ([...published, "kernel.>"].some((key) => overlaps(pattern, key)) || isResourceKey(pattern, all)) continue;
    yield `${id} subscribes to ${pattern}, which no plugin publishes.${didYouMean(pattern, published)}`;
  }
}

function isResourceKey(pattern: string, all: Manifest[]): boolean {
  return overlaps(pattern, "resources.>") && all.some(({ resources }) => Object.keys(resources).length > 0);
}

/** Ids in the operator's files that name no plugin. A misspelt one silently does nothing. */
function* strayNames(settings: Settings, entries: CatalogEntry[]): Generator<string> {
  const ids = entries.map(({ id }) => id);
  const mentions: [place: string, names: string[]][] = [
    ["bindings in kernel.yaml", Object.values(settings.bindings)],
    ["grants in kernel.yaml", Object.keys(settings.grants)],
    ["runAs in kernel.yaml", Object.keys(settings.runAs).filter((id) => id !== "*")],
    ["sandbox in kernel.yaml", Array.isArray(settings.sandbox) ? settings.sandbox : []],
  ];
  for (const root of settings.plugins) {
    const list = readPluginList(root, settings.dir);
    if (list) mentions.push([list.file, list.ids]);
  }
  for (const [place, names] of mentions) {
    for (const name of names.filter((each) => !ids.includes(each)))
      yield `${place} names ${name}, which is no plugin.${didYouMean(name, ids)}`;
  }
}
