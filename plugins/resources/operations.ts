import { CapabilityError, type Context, type Plugin, type Resource } from "busbar/sdk";
import type { Declaration, Kind } from "./kinds.js";
import { write } from "./outbox.js";
import { keyOf, type Stored, toResource } from "./records.js";
import { assertSpec } from "./specs.js";
import { noteWorkspace } from "./sweeps.js";

interface Target {
  name: string;
  version?: number;
}

type Written = Target & { spec: unknown };

/** Leaves room in a reply of 1 MiB. */
const MAX_PAGE_BYTES = 900 * 1024;
const UNUSABLE_NAME = /^\.\.?$|[\p{Cc}\p{Cs}]/u;

export async function create(kind: Declaration, input: Written, ctx: Context, plugin: Plugin): Promise<Resource> {
  const { name, spec } = input;
  if (UNUSABLE_NAME.test(name)) {
    const message = 'cannot be "." or "..", or hold control characters';
    throw new CapabilityError("INVALID_INPUT", `name ${message}.`, { fieldErrors: [{ field: "name", message }] });
  }
  await assertSpec(kind, spec);
  await noteWorkspace(kind, ctx.workspace, plugin);
  return write(kind, name, "created", ctx, (before, now) => {
    if (!before || before.deleted) return { spec, createdAt: now };
    throw new CapabilityError("CONFLICT", `The ${kind.kind} ${name} exists. Update it, or choose another name.`);
  });
}

export async function read(kind: Kind, { name }: Target, ctx: Context): Promise<Resource> {
  return toResource(kind, existing(kind, { name }, await ctx.store.get(keyOf(kind, name))));
}

export async function update(kind: Declaration, input: Written, ctx: Context): Promise<Resource> {
  await assertSpec(kind, input.spec);
  return write(kind, input.name, "updated", ctx, (before) => ({ ...existing(kind, input, before), spec: input.spec }));
}

export function remove(kind: Kind, input: Target, ctx: Context): Promise<Resource> {
  return write(kind, input.name, "deleted", ctx, (before) => existing(kind, input, before));
}

export async function list(
  kind: Kind,
  { after = "", limit = 100 }: { after?: string; limit?: number },
  ctx: Context,
): Promise<{ items: Resource[]; next: string | null }> {
  const items: Resource[] = [];
  const prefix = keyOf(kind, "");
  const batch = Math.min(limit + 1, 128);
  for (let last = prefix + after, bytes = 0; ; ) {
    const entries = await ctx.store.list<Stored>({ prefix, after: last, limit: batch });
    for (const { key, value } of entries) {
      last = key;
      if (value.deleted) continue;
      const item = toResource(kind, value);
      bytes += Buffer.byteLength(JSON.stringify(item));
      if (items.length === limit || bytes > MAX_PAGE_BYTES) return { items, next: items.at(-1)?.name ?? null };
      items.push(item);
    }
    if (entries.length < batch) return { items, next: null };
  }
}

function existing({ kind }: Kind, { name, version }: Target, stored: Stored | undefined): Stored {
  if (!stored || stored.deleted) throw new CapabilityError("NOT_FOUND", `No ${kind} has the name ${name}.`);
  if (version === undefined || version === stored.version) return stored;
  throw new CapabilityError(
    "CONFLICT",
    `The ${kind} ${name} has version ${stored.version}, not ${version}. Read it again, and repeat the change.`,
  );
}
