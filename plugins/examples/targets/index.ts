import { type Context, definePlugin, type Resource } from "busbar/sdk";

export default definePlugin({
  migrations: {
    1: ({ store }) => store.put("deals", {}),
  },
  events: {
    "crm.deal.closed": async ({ payload: { dealId, amount } }, ctx) => {
      for (;;) {
        const { value, revision = 0 } = (await ctx.store.entry("deals")) ?? {};
        if (await ctx.store.compareAndSet("deals", { ...value, [dealId]: amount }, revision)) break;
      }
      await ctx.publish("targets.total.changed");
    },
    "targets.total.changed": async (_event, ctx) => {
      const { items } = await ctx.call("resources.list", { kind: "targets.goal" });
      for (const goal of items) await review(goal, ctx);
    },
  },
  reconcile: {
    "targets.goal": (goal, ctx) => (goal.deleted ? ctx.store.delete(`reached/${goal.name}`) : review(goal, ctx)),
  },
  async health({ store }) {
    await store.get("deals");
  },
});

/** Safe to repeat, as it must be: every goal is reconciled again after a restart. */
async function review({ name, spec, updatedAt }: Resource<{ amount: number }>, ctx: Context): Promise<void> {
  const deals = await ctx.store.get<Record<string, number>>("deals");
  const total = Object.values(deals ?? {}).reduce((sum, amount) => sum + amount, 0);
  if (total < spec.amount || (await ctx.store.get(`reached/${name}`)) === spec.amount) return;
  const notification = { channel: "sales", text: `The goal ${name} is reached` };
  await ctx.publish("platform.notification", notification, { id: `${name} ${updatedAt}` });
  await ctx.store.put(`reached/${name}`, spec.amount);
}
