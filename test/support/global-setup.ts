import { findNatsServer } from "../../kernel/broker/binary.js";

/** Fetches the broker once if it is missing, so that the first tests do not each wait for it. */
export async function setup() {
  await findNatsServer(process.env.KERNEL_NATS_SERVER);
}
