import { randomUUID } from "node:crypto";
import type { BusEvent, Context, Plugin } from "busbar/sdk";
import type { Kind } from "./kinds.js";
import { publishAbout } from "./outbox.js";
import { keyOf, type Stored } from "./records.js";

interface Sweep extends Kind {
  id: string;
  /** The last store key of the page before. */
  after?: string;
}

const WORKSPACES = "workspace/";
const PAGE = 128;

/** Remembers where an owner has objects, since nothing else lists the workspaces. */
export async function noteWorkspace({ owner }: Kind, workspace: string, { store }: Plugin): Promise<void> {
  const key = `${WORKSPACES}${owner}/${workspace}`;
  if ((await store.get(key)) === undefined) await store.put(key, workspace);
}

/** Has every object of the kind reconciled, in every workspace. Resolves once that is sure to happen. */
export async function startSweeps({ kind, owner }: Kind, plugin: Plugin): Promise<void> {
  const entries = await plugin.store.list<string>({ prefix: `${WORKSPACES}${owner}/` });
  const first: Sweep = { kind, owner, id: randomUUID() };
  await Promise.all(entries.map(({ value: workspace }) => plugin.publish("resources.sweep", first, { workspace })));
}

/** Asks for one page of objects to be reconciled, and passes the rest on to another event. */
export async function sweep(page: Sweep, ctx: Context): Promise<void> {
  const entries = await ctx.store.list<Stored>({ prefix: keyOf(page, ""), after: page.after, limit: PAGE });
  const deadly = await deadlyVersions(page, ctx);
  await Promise.all(
    entries
      .filter(({ value: { name, version } }) => !deadly.has(`${version} ${name}`))
      .map(({ key, value: { name, version } }) =>
        publishAbout(page, name, { id: `${page.id} ${key}`, type: "reconcile", version }, ctx),
      ),
  );
  const after = entries[PAGE - 1]?.key;
  if (after) await ctx.publish("resources.sweep", { ...page, after }, { id: `${page.id} ${after}` });
}

/** An object that kills its owner would otherwise be tried again by each restart that it causes, for ever. */
async function deadlyVersions({ kind, owner }: Kind, ctx: Context): Promise<Set<string>> {
  const filter = { plugin: owner, workspace: ctx.workspace, reason: "crashed", key: `resources.${kind}.reconcile` };
  const deadly = new Set<string>();
  let after: string | null = null;
  do {
    const page: { letters: { event: BusEvent }[]; next: string | null } = await ctx.call("kernel.dlq.list", {
      ...filter,
      after,
    });
    for (const { event } of page.letters) deadly.add(`${event.payload?.version} ${event.payload?.name}`);
    after = page.next;
  } while (after);
  return deadly;
}
