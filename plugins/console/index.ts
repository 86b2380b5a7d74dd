import { definePlugin } from "busbar/sdk";

// The console runs in the browser. The gateway serves its files for as long as this plugin is started.
export default definePlugin({});
