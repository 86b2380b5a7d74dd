import type { CatalogEntry, Resolution } from "./entry.js";
import { type Demands, demandsOf, type Requirement } from "./requirements.js";

interface Node extends Demands {
  entry: CatalogEntry;
  /** The candidate picked for each requirement. */
  picks: Map<Requirement, string>;
  after: string[];
}

type Graph = Map<string, Node>;

/**
 * Decides which plugins can run and in what order, and reports every problem at once. Pure. The result has one
 * resolution for each id, sorted by id, whatever the order of the entries.
 */
export function resolvePlugins(entries: CatalogEntry[], bindings: Record<string, string>): Resolution[] {
  const { distinct, duplicates } = onePerId(entries);
  const graph: Graph = new Map();
  for (const entry of distinct) {
    const demands = demandsOf(entry, distinct, bindings);
    demands.problems.unshift(...entry.problems, ...(duplicates.get(entry.id) ?? []));
    graph.set(entry.id, { ...demands, entry, picks: new Map(), after: [] });
  }
  const usable = findUsable(graph);
  const problems = new Map(
    [...graph].map(([id, node]) => [id, [...node.problems, ...explainUnmet(node, graph, usable)]]),
  );
  addEdges(graph, usable);
  return [...graph].map(([id, { entry, picks, after }]) => ({
    entry,
    problems: problems.get(id) ?? [],
    requires: [...new Set(picks.values())],
    after,
  }));
}

/** A copy that is switched off makes way for another of the same id. */
function onePerId(entries: CatalogEntry[]): { distinct: CatalogEntry[]; duplicates: Map<string, string[]> } {
  const duplicates = new Map<string, string[]>();
  const distinct = [...new Set(entries.map(({ id }) => id))].sort().map((id) => {
    const copies = entries.filter((entry) => entry.id === id).sort((left, right) => (left.file < right.file ? -1 : 1));
    const enabled = copies.filter(({ disabled }) => !disabled);
    if (enabled.length > 1) {
      const files = enabled.map(({ file }) => file).join(" and ");
      duplicates.set(id, [`The id ${id} is a duplicate: ${files} use it. Remove one, or change its id.`]);
    }
    return (enabled[0] ?? copies[0]) as CatalogEntry;
  });
  return { distinct, duplicates };
}

/** Admits a plugin only after what it requires, so the picks made here form no cycle. */
function findUsable(graph: Graph): Set<string> {
  const usable = new Set<string>();
  for (let before = -1; before < usable.size; ) {
    before = usable.size;
    for (const [id, node] of graph) {
      if (usable.has(id) || node.entry.disabled || !node.entry.manifest || node.problems.length > 0) continue;
      const picks = node.requirements.map(
        (each) => [each, each.candidates.find((other) => usable.has(other))] as const,
      );
      if (picks.some(([, pick]) => pick === undefined)) continue;
      node.picks = new Map(picks as [Requirement, string][]);
      usable.add(id);
    }
  }
  return usable;
}

function explainUnmet({ entry: { id, file } }: Node, graph: Graph, usable: Set<string>): string[] {
  const unmet = (of: string): Requirement[] =>
    graph.get(of)?.requirements.filter(({ candidates }) => !candidates.some((other) => usable.has(other))) ?? [];
  const isDisabled = (other: string): boolean => Boolean(graph.get(other)?.entry.disabled);
  const waitsFor = (of: string): string[] => (isDisabled(of) ? [] : unmet(of).flatMap(({ candidates }) => candidates));

  return unmet(id).map(({ name, candidates }) => {
    const cycle = isDisabled(id) ? undefined : findPath(candidates, id, waitsFor);
    if (cycle) {
      return `${id} is in a dependency cycle: ${[id, ...cycle].join(" -> ")}. Make one link optional, for example in ${file}.`;
    }
    const other = candidates[0] as string;
    const subject = other === name ? `${name}, which` : `${name}, but its provider ${other}`;
    return isDisabled(other)
      ? `${id} needs ${subject} is disabled. Enable ${other}.`
      : `${id} needs ${subject} is blocked. Mend ${other} first.`;
  });
}

/** Moves each pick to the most preferred candidate, then adds the soft edges, leaving out any that closes a cycle. */
function addEdges(graph: Graph, usable: Set<string>): void {
  const edgesOf = (id: string): string[] => [...(graph.get(id)?.picks.values() ?? []), ...(graph.get(id)?.after ?? [])];
  const isSafe = (from: string, to: string): boolean => !findPath([to], from, edgesOf);
  for (const [id, node] of graph) {
    for (const requirement of node.requirements) {
      const running = requirement.candidates.filter((other) => usable.has(other));
      const pick = (running.length > 0 ? running : requirement.candidates).find((other) => isSafe(id, other));
      if (pick !== undefined) node.picks.set(requirement, pick);
    }
  }
  for (const [id, node] of graph) {
    for (const other of node.preferences) {
      if (usable.has(other) && !edgesOf(id).includes(other) && isSafe(id, other)) node.after.push(other);
    }
  }
}

/** The shortest path from any of the starts to the goal, with both ends. */
function findPath(starts: string[], goal: string, edgesOf: (id: string) => string[]): string[] | undefined {
  const cameFrom = new Map<string, string | undefined>(starts.map((id) => [id, undefined]));
  for (const id of cameFrom.keys()) {
    if (id === goal) {
      const path: string[] = [];
      for (let step: string | undefined = id; step !== undefined; step = cameFrom.get(step)) path.unshift(step);
      return path;
    }
    for (const next of edgesOf(id)) if (!cameFrom.has(next)) cameFrom.set(next, id);
  }
  return undefined;
}
