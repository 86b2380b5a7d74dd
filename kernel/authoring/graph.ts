import type { Resolution } from "../catalog/entry.js";
import { requiredRanges } from "../catalog/requirements.js";

/** One item of what `kernel graph --json` prints. */
export interface GraphNode {
  id: string;
  version: string | null;
  /** What it cannot run without. A name that is not a node is missing. */
  requires: string[];
  /** What it uses when present. Unlike the start order, this shows both halves of a mutual pair. */
  optional: string[];
  disabled: boolean;
  problems: string[];
}

/** Busbar's own plugins are left out, unless another depends on them. */
export function buildGraph(resolutions: Resolution[]): GraphNode[] {
  const ids = resolutions.map(({ entry }) => entry.id);
  const virtual = resolutions.flatMap(({ entry }) => Object.keys(entry.manifest?.provides ?? {}));
  const nodes = resolutions.map(({ entry: { id, manifest, disabled }, problems, requires, after }) => {
    // The resolver drops links that are missing, out of range or in a cycle, which are the ones worth seeing.
    const declared = Object.keys(manifest ? requiredRanges(manifest) : {}).filter((name) => !virtual.includes(name));
    const required = [...new Set([...requires, ...declared])].sort();
    const present = Object.keys(manifest?.optionalDependencies ?? {}).filter((name) => ids.includes(name));
    const optional = [...new Set([...after, ...present])].filter((name) => !required.includes(name)).sort();
    return {
      id,
      version: manifest?.version ?? null,
      requires: required,
      optional,
      disabled: Boolean(disabled),
      problems,
    };
  });
  const own = nodes.filter((_, index) => resolutions[index]?.entry.origin !== "built-in");
  const shown = new Set(own.map(({ id }) => id));
  for (const id of shown) {
    const { requires = [], optional = [] } = nodes.find((node) => node.id === id) ?? {};
    for (const link of [...requires, ...optional]) shown.add(link);
  }
  return nodes.filter(({ id }) => shown.has(id));
}

/** Each plugin above what it depends on. A plugin's dependencies are drawn once, so the size stays linear. */
export function drawTree(nodes: GraphNode[]): string {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const linksOf = (node: GraphNode | undefined): string[] => (node ? [...node.requires, ...node.optional] : []);
  const drawn = new Set<string>();
  const lines: string[] = [];
  const draw = (id: string, lead: string, indent: string, isOptional: boolean): void => {
    const node = byId.get(id);
    const links = drawn.has(id) ? [] : linksOf(node);
    const notes = [
      isOptional && "optional",
      conditionOf(node),
      links.length < linksOf(node).length && "see above",
    ].filter(Boolean);
    lines.push(`${lead}${labelOf(id, node)}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}`);
    drawn.add(id);
    for (const [index, link] of links.entries()) {
      const isLast = index === links.length - 1;
      draw(
        link,
        indent + (isLast ? "└── " : "├── "),
        indent + (isLast ? "    " : "│   "),
        Boolean(node?.optional.includes(link)),
      );
    }
  };
  const used = new Set(nodes.flatMap(linksOf));
  for (const { id } of [...nodes.filter((node) => !used.has(node.id)), ...nodes])
    if (!drawn.has(id)) draw(id, "", "", false);
  return lines.join("\n");
}

/** A flowchart. Its nodes are numbered, because an id such as `end` or `a.b` means something else to Mermaid. */
export function drawMermaid(nodes: GraphNode[]): string {
  const ids = [...new Set([...nodes.map(({ id }) => id), ...nodes.flatMap(({ requires }) => requires)])];
  const boxes = ids.map((id, index) => {
    const node = nodes.find((each) => each.id === id);
    const condition = conditionOf(node);
    return `p${index}["${labelOf(id, node)}${condition ? ` (${condition})` : ""}"]`;
  });
  const arrows = nodes.flatMap(({ requires, optional }, index) => [
    ...requires.map((id) => `p${index} --> p${ids.indexOf(id)}`),
    ...optional.map((id) => `p${index} -.-> p${ids.indexOf(id)}`),
  ]);
  return ["flowchart TD", ...boxes, ...arrows].join("\n  ");
}

function labelOf(id: string, node: GraphNode | undefined): string {
  return node?.version ? `${id} ${node.version}` : id;
}

function conditionOf(node: GraphNode | undefined): string | undefined {
  if (!node) return "missing";
  if (node.disabled) return "disabled";
  return node.problems.length > 0 ? "blocked" : undefined;
}
