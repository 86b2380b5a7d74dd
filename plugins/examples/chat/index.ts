import { definePlugin, RejectEventError } from "busbar/sdk";

interface Message {
  channel: string;
  text: string;
  from: string;
}

export default definePlugin({
  events: {
    "platform.notification": async ({ id, payload, source, occurredAt }, ctx) => {
      if (typeof payload?.text !== "string") throw new RejectEventError("A notification needs a text");
      const message: Message = { channel: payload.channel ?? "general", text: payload.text, from: source };
      // An event can arrive twice. Keyed by the event, the second copy overwrites the first.
      await ctx.store.put(`${occurredAt} ${id}`, message);
      await ctx.publish("chat.message.posted", message, { id });
      ctx.log.info(`#${message.channel}: ${message.text}`);
    },
  },
  capabilities: {
    "chat.message.list": async ({ channel }, ctx) => {
      const messages = (await ctx.store.list<Message>()).map(({ value }) => value);
      return messages.filter((message) => channel === undefined || message.channel === channel);
    },
  },
});
