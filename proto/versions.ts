/** The version of the handshake, subjects and call frames. Both ends must agree exactly. */
export const PROTOCOL_VERSION = 1;

/** The version of what is stored in the broker and under `.kernel/`. */
export const STORAGE_FORMAT = 1;

/** What a manifest's `requires` is checked against. */
export const PLUGIN_API_VERSION = "1.0.0";
