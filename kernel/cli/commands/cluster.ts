import { randomBytes } from "node:crypto";
import type { Command } from "commander";
import { Issuer } from "../../broker/access/issuer.js";
import { print } from "../output.js";

export function register(parent: Command): void {
  parent
    .command("cluster")
    .description("Set up a NATS cluster for several kernels")
    .command("secrets")
    .description("Print new secrets for a cluster's servers and kernels, as the lines of a .env file")
    .action(() => {
      const issuer = new Issuer(randomBytes(32));
      // nats-server reads a value that starts with a digit as a number.
      const [kernel, route] = ["k", "r"].map((letter) => letter + randomBytes(24).toString("hex"));
      print(`# For each nats-server
BUSBAR_ISSUER=${issuer.publicKey}
BUSBAR_KERNEL_PASSWORD=${kernel}
BUSBAR_ROUTE_PASSWORD=${route}
# For each kernel
KERNEL_NATS_USER=kernel
KERNEL_NATS_PASSWORD=${kernel}
KERNEL_NATS_ISSUER_SEED=${issuer.seed}
KERNEL_SECRET_KEY=${randomBytes(32).toString("hex")}`);
    });
}
