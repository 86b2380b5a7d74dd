// A change is written together with a note that its events are owed, and the note is cleared once they are stored.
// Before the write, a delayed check is published, which pays that debt if this process does not live to.
import { randomUUID } from "node:crypto";
import type { Context, Resource } from "busbar/sdk";
import type { Kind } from "./kinds.js";
import { type Change, keyOf, type Stored, toResource } from "./records.js";

interface Check extends Kind {
  name: string;
  /** The revision that the write replaces, and the time until which it may still land. */
  revision: number;
  until: number;
}

type Decide = (before: Stored | undefined, now: string) => Pick<Stored, "spec" | "createdAt">;

const CHECK_DELAY = 2000;
/** Twice as long as the store tries to write. */
const WRITE_PATIENCE = 60_000;

const turns = new Map<string, Promise<unknown>>();

/** Stores the next version of an object. `decide` gives its content, or throws to refuse. */
export function write(kind: Kind, name: string, type: Change["type"], ctx: Context, decide: Decide): Promise<Resource> {
  const key = keyOf(kind, name);
  return inTurn(key, ctx, async () => {
    for (;;) {
      const { value: before, revision = 0 } = (await ctx.store.entry<Stored>(key)) ?? {};
      const updatedAt = new Date().toISOString();
      const { spec, createdAt } = decide(before, updatedAt);
      const version = (before?.version ?? 0) + 1;
      const unannounced = [...(before?.unannounced ?? []), { id: randomUUID(), type, version }];
      const stored: Stored = { name, spec, version, createdAt, updatedAt, unannounced };
      if (type === "deleted") stored.deleted = true;

      const until = Date.now() + WRITE_PATIENCE;
      await checkLater({ kind: kind.kind, owner: kind.owner, name, revision, until }, ctx);
      ctx.signal.throwIfAborted();
      if (!(await ctx.store.compareAndSet(key, stored, revision))) continue;
      await announce(kind, name, ctx).catch((error: unknown) => ctx.log.warn("A change is announced later", error));
      return toResource(kind, stored);
    }
  });
}

export async function check(pending: Check, ctx: Context): Promise<void> {
  const revision = await inTurn(keyOf(pending, pending.name), ctx, () => announce(pending, pending.name, ctx));
  if (revision === pending.revision && Date.now() < pending.until) await checkLater(pending, ctx, 5 * CHECK_DELAY);
}

/** Drops a deleted object, unless it has been created again. */
export function forget(kind: Kind, name: string, version: number | undefined, ctx: Context): Promise<void> {
  const key = keyOf(kind, name);
  return inTurn(key, ctx, async () => {
    for (;;) {
      const entry = await ctx.store.entry<Stored>(key);
      if (!entry?.value.deleted || entry.value.version !== version) return;
      if (entry.value.unannounced.length > 0) await announce(kind, name, ctx);
      else if (await ctx.store.delete(key, entry.revision)) return;
    }
  });
}

/** The events name the object and leave out its spec, because any plugin may subscribe to them. */
export function publishAbout(
  { kind, owner }: Kind,
  name: string,
  { id, type, version }: Omit<Change, "type"> & { type: Change["type"] | "reconcile" },
  ctx: Context,
): Promise<unknown> {
  const options = { id: `${id} ${type}`, partitionKey: `${ctx.workspace} ${name}` };
  return ctx.publish(`resources.${kind}.${type}`, { kind, owner, name, version }, options);
}

/** Publishes what is owed for an object. Returns the revision that it found. */
async function announce(kind: Kind, name: string, ctx: Context): Promise<number> {
  const key = keyOf(kind, name);
  const entry = await ctx.store.entry<Stored>(key);
  if (!entry?.value.unannounced.length) return entry?.revision ?? 0;
  for (const change of entry.value.unannounced) {
    await publishAbout(kind, name, change, ctx);
    await publishAbout(kind, name, { ...change, type: "reconcile" }, ctx);
  }
  // If another write came between, it has taken over the note.
  await ctx.store.compareAndSet(key, { ...entry.value, unannounced: [] }, entry.revision);
  return entry.revision;
}

function checkLater(pending: Check, ctx: Context, delay = CHECK_DELAY): Promise<unknown> {
  return ctx.publish("resources.check", pending, { delay });
}

/** The revisions keep instances apart. This only spares one instance from losing races against itself. */
function inTurn<Result>(key: string, { workspace }: Context, action: () => Promise<Result>): Promise<Result> {
  const name = `${workspace} ${key}`;
  const turn = (turns.get(name) ?? Promise.resolve()).then(action, action);
  const leave = (): unknown => turns.get(name) === turn && turns.delete(name);
  turns.set(name, turn);
  turn.then(leave, leave);
  return turn;
}
