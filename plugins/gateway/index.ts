import { definePlugin } from "busbar/sdk";
import { type RunningServer, startServer } from "./server.js";

let server: RunningServer | undefined;

export default definePlugin({
  async start(plugin) {
    server = await startServer(plugin);
  },
  stop: () => server?.close(),
  info: () => ({ url: server?.url }),
});
