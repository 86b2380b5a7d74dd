import type { Resolution } from "../catalog/entry.js";

/** For each plugin, all those that are linked to it by any chain of dependencies, in either direction, and itself. */
export function linkedGroups(resolutions: Resolution[]): Map<string, string[]> {
  const groups = new Map(resolutions.map(({ entry }) => [entry.id, [entry.id]]));
  for (const { entry, requires, after } of resolutions) {
    for (const other of [...requires, ...after]) {
      const ours = groups.get(entry.id);
      const theirs = groups.get(other);
      if (!ours || !theirs || ours === theirs) continue;
      ours.push(...theirs);
      for (const id of theirs) groups.set(id, ours);
    }
  }
  return groups;
}
