// What a kernel needs to use a NATS server or cluster that it did not start.
import { readFileSync } from "node:fs";
import { messageOf } from "../../proto/errors.js";
import type { BrokerAccess } from "../../proto/lifecycle.js";
import { jetStream } from "../../sdk/link/jetstream.js";
import type { Link } from "../../sdk/link/link.js";
import type { NatsSettings } from "../project/settings.js";
import { Issuer } from "./access/issuer.js";

export function outsideAccess(settings: NatsSettings): BrokerAccess {
  const { tls, token } = settings;
  const servers = settings.url
    .split(",")
    .map((server) => new URL(server.includes("://") ? server : `nats://${server}`));
  // Credentials are taken out of the address, because plugins and `kernel status` are given that.
  const [named, password] = [servers[0]?.username, servers[0]?.password].map(
    (part) => part && decodeURIComponent(part),
  );
  const pem = {
    ca: read("tls.caFile", tls?.caFile),
    cert: read("tls.certFile", tls?.certFile),
    key: read("tls.keyFile", tls?.keyFile),
  };
  return {
    url: servers.map(({ protocol, host }) => `${protocol}//${host}`).join(","),
    user: settings.user ?? (password ? named : undefined),
    password: settings.password ?? (password || undefined),
    token: token ?? (password ? undefined : named || undefined),
    creds: read("credsFile", settings.credsFile),
    nkey: read("nkeyFile", settings.nkeyFile)?.trim(),
    tls: tls || servers.some(({ protocol }) => protocol === "tls:") ? pem : undefined,
  };
}

export function outsideIssuer({ issuerSeed, issuerFile }: NatsSettings): Issuer | undefined {
  const seed = issuerSeed ?? read("issuerFile", issuerFile);
  const issuer = seed === undefined ? undefined : Issuer.parse(seed.trim());
  if (seed === undefined || issuer) return issuer;
  throw new Error(
    `${issuerSeed ? "KERNEL_NATS_ISSUER_SEED" : issuerFile} does not hold an account seed, which starts with SA. "kernel cluster secrets" makes one.`,
  );
}

export function unenforced(url: string, cause: string): Error {
  return new Error(
    `NATS at ${url} cannot hold plugins to their manifests: ${cause} Set it up as docs/cluster.md says. To let every plugin do all that the kernel can, add "nats: { allowUnenforcedPermissions: true }" to kernel.yaml.`,
  );
}

/** A cluster that starts along with the kernel has yet to elect its leader. */
export async function waitForJetStream(link: Link, url: string): Promise<void> {
  await jetStream(link, "STREAM.NAMES", { subject: `${link.subjects.namespace}.dead.>` }).catch((cause: unknown) => {
    const remedy = "Enable it for the kernel's account, and start a majority of the cluster's servers.";
    throw new Error(`JetStream at ${url} cannot be used: ${messageOf(cause)} ${remedy}`, { cause });
  });
}

function read(field: string, path: string | undefined): string | undefined {
  try {
    return path && readFileSync(path, "utf8");
  } catch (cause) {
    throw new Error(`nats.${field} cannot be read: ${messageOf(cause)}. Correct the path in kernel.yaml.`, { cause });
  }
}
