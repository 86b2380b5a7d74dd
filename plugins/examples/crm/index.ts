import { CapabilityError, definePlugin } from "busbar/sdk";

export default definePlugin({
  capabilities: {
    "crm.deal.close": async ({ dealId, amount = 0 }, ctx) => {
      if (dealId === "none") throw new CapabilityError("DEAL_NOT_FOUND", "No such deal");
      await ctx.publish("crm.deal.closed", { dealId, amount });
      await ctx.publish("platform.notification", { channel: "sales", text: `Deal ${dealId} is closed` });
      return { closed: true };
    },
  },
});
