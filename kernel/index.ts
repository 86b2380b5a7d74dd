export type { KernelStatus, PluginState, PluginStatus } from "../proto/control.js";
export { CapabilityError } from "../proto/errors.js";
export { type Connection, connect } from "./connect.js";
export { createKernel, type InProcessPlugin, type Kernel, type KernelOptions, type PluginSource } from "./embed.js";
