import { CapabilityError, definePlugin, verifyStripeWebhook } from "busbar/sdk";

export default definePlugin({
  async webhook(request, ctx) {
    verifyStripeWebhook(request, { secret: ctx.config.signingSecret });
    const { id: eventId, type, data } = request.payload;
    if (type !== "payment_intent.succeeded") return;

    const { id, amount, currency } = data.object;
    await ctx.store.put(id, { id, amount, currency });
    // Stripe may deliver an event twice. Its id makes a quick repeat a duplicate on the bus too.
    await ctx.publish("payments.received", { id, amount, currency }, { id: eventId });
  },

  http: {
    "GET /payments/{id}": async ({ params: { id = "" } }, ctx) => {
      const payment = await ctx.store.get(id);
      if (!payment) throw new CapabilityError("NOT_FOUND", `No payment has the id ${id}.`);
      return { body: payment };
    },
  },

  capabilities: {
    "payments.list": async ({ after, limit = 100 }, ctx) =>
      (await ctx.store.list({ after, limit })).map((entry) => entry.value),
  },
});
