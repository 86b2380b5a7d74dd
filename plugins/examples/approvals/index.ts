import { CapabilityError, definePlugin } from "busbar/sdk";

export default definePlugin({
  intercepts: {
    // The input has not met crm's schema yet: that is checked after the last interceptor.
    "crm.deal.close": async (input, ctx, next) => {
      const deal = { dealId: String(input?.dealId), amount: Number(input?.amount) || 0 };
      const checks = await ctx.callAll("deal.check", deal);
      const objections = checks.flatMap(({ data, error }) => (error ? error.message : (data.objection ?? [])));
      if (objections.length === 0) return next();
      const message = ctx.t("refused", { count: objections.length, objections: objections.join("; ") });
      throw new CapabilityError("DEAL_REFUSED", message);
    },
  },
});
