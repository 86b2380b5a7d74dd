import { control } from "../api/client.js";
import type { Filters, Groups } from "../api/shapes.js";
import { useKernel } from "../state/kernel.js";
import { type Query, useQuery } from "../state/query.js";

let latest: { key: string; stamp: string; groups: Groups } | undefined;

/** The causes, the largest first. Grouping reads every letter, so the pages share the latest answer. */
export function useGroups({ group, ...filters }: Filters): Query<Groups> {
  const stamp = useKernel().lettersStamp;
  const key = JSON.stringify(filters);
  const load = async (signal: AbortSignal): Promise<Groups> => {
    if (latest?.key !== key || latest.stamp !== stamp)
      latest = { key, stamp, groups: await control<Groups>("dlq.groups", filters, signal) };
    // A rare cause may lie beyond those that one answer holds.
    return narrow(latest.groups, group) ?? control<Groups>("dlq.groups", { ...filters, group }, signal);
  };
  const query = useQuery(load, `${key} ${group}`, stamp);
  const meanwhile = latest?.key === key && !query.error ? narrow(latest.groups, group) : undefined;
  return { ...query, data: query.data ?? meanwhile };
}

function narrow(all: Groups, id: string | undefined): Groups | undefined {
  const found = all.groups.find((group) => group.id === id);
  return id === undefined ? all : found && { groups: [found], total: found.count };
}
