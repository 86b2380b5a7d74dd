import { definePlugin } from "busbar/sdk";

export default definePlugin({
  events: {
    "crm.deal.closed": async ({ payload: { dealId, amount } }, ctx) => {
      if (ctx.config.ledger !== "on") throw new Error("The ledger is switched off");
      await ctx.store.put(dealId, { dealId, amount });
      await ctx.publish("platform.notification", { channel: "finance", text: `Deal ${dealId} is invoiced` });
    },
  },
  capabilities: {
    "invoicing.invoice.list": async (_input, ctx) => (await ctx.store.list()).map(({ value }) => value),
  },
  configChanged(plugin, { workspace, previous, current }) {
    plugin.log.info({ workspace }, `The ledger went from ${previous.ledger} to ${current.ledger}`);
  },
});
