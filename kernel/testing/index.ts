export { type PluginUnderTest, type TestOptions, testPlugin } from "./test-plugin.js";
