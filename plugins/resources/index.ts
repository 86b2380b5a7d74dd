import { type BusEvent, definePlugin, type EventContext, type Plugin } from "busbar/sdk";
import { findKind, findOwnKind } from "./kinds.js";
import { create, list, read, remove, update } from "./operations.js";
import { check, forget } from "./outbox.js";
import { keyOf, type Stored, toResource } from "./records.js";
import { startSweeps, sweep } from "./sweeps.js";

let self: Plugin;

/** Any plugin may publish a key that is private to this one. */
function ownEvent<Payload>(handler: (payload: Payload, ctx: EventContext) => Promise<void>) {
  return ({ source, payload }: BusEvent<Payload>, ctx: EventContext) => source === self.id && handler(payload, ctx);
}

export default definePlugin({
  init(plugin) {
    self = plugin;
  },
  capabilities: {
    "resources.create": async (input, ctx) => create(await findKind(input.kind, ctx), input, ctx, self),
    "resources.read": async (input, ctx) => read(await findKind(input.kind, ctx), input, ctx),
    "resources.list": async (input, ctx) => list(await findKind(input.kind, ctx), input, ctx),
    "resources.update": async (input, ctx) => update(await findKind(input.kind, ctx), input, ctx),
    "resources.delete": async (input, ctx) => remove(await findKind(input.kind, ctx), input, ctx),
    "resources.reconcile": async ({ kind: key, step, name = "", version }, ctx) => {
      const kind = await findOwnKind(key, ctx);
      if (step === "all") return startSweeps(kind, self);
      if (step === "forget") return forget(kind, name, version, ctx);
      const stored = await ctx.store.get<Stored>(keyOf(kind, name));
      return stored ? toResource(kind, stored) : null;
    },
  },
  events: { "resources.check": ownEvent(check), "resources.sweep": ownEvent(sweep) },
});
