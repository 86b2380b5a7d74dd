import { definePlugin } from "busbar/sdk";

export default definePlugin({
  capabilities: {
    "deal.check": ({ amount }, { config: { maxAmount = Infinity } }) =>
      amount > maxAmount ? { objection: `${amount} is above the limit of ${maxAmount}` } : {},
  },
  info: ({ config }) => ({ maxAmount: config.maxAmount ?? null }),
});
