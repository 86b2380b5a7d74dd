import type { Manifest } from "../../proto/manifest.js";
import { PLUGIN_API_VERSION } from "../../proto/versions.js";
import { didYouMean } from "../files/suggest.js";
import type { CatalogEntry } from "./entry.js";
import { satisfies } from "./ranges.js";

/** Something that a plugin cannot run without. Any one of the candidates that can run meets it. */
export interface Requirement {
  /** The plugin, virtual name or capability. */
  name: string;
  /** Ids, the preferred one first. Never empty. */
  candidates: string[];
}

/** What one manifest asks of the others, before anyone knows which of them can run. */
export interface Demands {
  /** Faults that hold whatever can run. */
  problems: string[];
  requirements: Requirement[];
  /** Ids that should start first. */
  preferences: string[];
}

interface Offer {
  entry: CatalogEntry;
  /** Undefined for a plugin whose manifest is broken. */
  version: string | undefined;
}

/** `entries` has one entry for each id, sorted by id. */
export function demandsOf(entry: CatalogEntry, entries: CatalogEntry[], bindings: Record<string, string>): Demands {
  const demands: Demands = { problems: [], requirements: [], preferences: [] };
  const { id, file, manifest } = entry;
  if (!manifest) return demands;
  if (!satisfies(PLUGIN_API_VERSION, manifest.requires)) {
    demands.problems.push(
      `${id} requires plugin API ${manifest.requires}, but this kernel offers ${PLUGIN_API_VERSION}. Change the version of Busbar or of ${id}, or relax requires in ${file}.`,
    );
  }
  for (const [name, range] of Object.entries(requiredRanges(manifest))) {
    const offers = offersOf(name, entries);
    const fitting = offers.filter(({ version }) => version === undefined || satisfies(version, range));
    if (fitting.length > 0) demands.requirements.push({ name, candidates: fitting.map((offer) => offer.entry.id) });
    else if (offers.length > 0) demands.problems.push(wrongVersion(entry, "needs", name, range, offers));
    else {
      const hint = didYouMean(
        name,
        entries.map((other) => other.id).filter((other) => other !== id),
      );
      demands.problems.push(
        `${id} needs ${named(name, range)}, which is not installed.${hint} Install it, or remove it from ${file}.`,
      );
    }
  }
  const present = (name: string): Offer[] =>
    offersOf(name, entries).filter((offer) => offer.entry !== entry && offer.version && !offer.entry.disabled);
  for (const [name, range] of Object.entries(manifest.optionalDependencies)) {
    const offers = present(name);
    const fitting = offers.filter(({ version }) => satisfies(version as string, range));
    if (offers.length > 0 && fitting.length === 0)
      demands.problems.push(wrongVersion(entry, "works with", name, range, offers));
    demands.preferences.push(...fitting.map((offer) => offer.entry.id));
  }
  for (const [name, range] of Object.entries(manifest.conflicts)) {
    for (const offer of present(name).filter(({ version }) => satisfies(version as string, range))) {
      demands.problems.push(
        `${id} conflicts with ${named(name, range)}, and ${describe(offer, name)} is installed. Disable ${id} or ${offer.entry.id}.`,
      );
    }
  }
  for (const key of manifest.needs) addNeed(demands, entry, key, entries, bindings);
  return demands;
}

/** The manifest's `dependencies`, and the one that declaring `resources` implies. */
export function requiredRanges(manifest: Manifest): Record<string, string> {
  const usesResources = Object.keys(manifest.resources).length > 0 && manifest.id !== "resources";
  return { ...(usesResources && { resources: "*" }), ...manifest.dependencies };
}

function addNeed(
  demands: Demands,
  entry: CatalogEntry,
  key: string,
  entries: CatalogEntry[],
  bindings: Record<string, string>,
): void {
  const orderOf = ({ manifest }: CatalogEntry): number => manifest?.capabilities[key]?.order ?? 0;
  const providers = entries
    .filter(({ manifest }) => manifest && Object.hasOwn(manifest.capabilities, key))
    .sort((left, right) => orderOf(left) - orderOf(right))
    .map(({ id }) => id);
  const bound = Object.hasOwn(bindings, key) ? bindings[key] : undefined;
  const candidates = providers.filter((id) => bound === undefined || id === bound);
  demands.preferences.push(...providers.filter((id) => id !== entry.id));
  if (candidates.includes(entry.id)) return;
  if (candidates.length > 0) demands.requirements.push({ name: key, candidates });
  else if (bound !== undefined) {
    demands.problems.push(
      `${entry.id} needs ${key}, which is bound to ${bound}, but ${bound} does not serve it. Correct bindings in kernel.yaml.`,
    );
  } else {
    const hint = didYouMean(
      key,
      entries.flatMap(({ manifest }) => Object.keys(manifest?.capabilities ?? {})),
    );
    demands.problems.push(
      `${entry.id} needs ${key}, which no plugin serves.${hint} Install one that does, or remove it from ${entry.file}.`,
    );
  }
}

/** The plugin of that name, then those that provide the name. */
function offersOf(name: string, entries: CatalogEntry[]): Offer[] {
  const real = entries.filter(({ id }) => id === name).map((entry) => ({ entry, version: entry.manifest?.version }));
  const virtual = entries
    .filter(({ id, manifest }) => id !== name && manifest && Object.hasOwn(manifest.provides, name))
    .map((entry) => ({ entry, version: entry.manifest?.provides[name] }));
  return [...real, ...virtual];
}

function wrongVersion({ id, file }: CatalogEntry, verb: string, name: string, range: string, offers: Offer[]): string {
  const found = offers.map((offer) => describe(offer, name)).join(" and ");
  return `${id} ${verb} ${name} ${range}, but ${found} ${offers.length > 1 ? "are" : "is"} installed. Install a version in that range, or relax the range in ${file}.`;
}

function describe({ entry, version }: Offer, name: string): string {
  return entry.id === name ? `${version}` : `${version} (from ${entry.id})`;
}

function named(name: string, range: string): string {
  return range === "*" ? name : `${name} ${range}`;
}
