import { resolve } from "node:path";
import { quote } from "../files/shape.js";
import type { SettingsFile } from "./load-settings-file.js";
import type { NatsSettings, Settings } from "./settings.js";

/** A value, and the flag, variable or line that gave it. */
export interface Given {
  value: unknown;
  source: string;
}

/** A flag or variable replaces only the address: the gateway's other settings in the file still apply. */
export function readHttp(given: Given | undefined, written: SettingsFile["value"]["http"]): Settings["http"] {
  const writtenHost = typeof written === "string" ? parseAddress(written)?.host : undefined;
  const base = { host: writtenHost ?? "127.0.0.1", port: 7420, ...(typeof written === "object" && written) };
  if (!given || given.value === true || typeof given.value === "object") return base;
  if (/^(off|false)$/i.test(String(given.value))) return false;
  const address = parseAddress(String(given.value));
  if (address) return { ...base, host: address.host ?? base.host, port: address.port };
  throw new Error(`${given.source} must be a port from 0 to 65535, HOST:PORT or off, but is ${quote(given.value)}.`);
}

function parseAddress(text: string): { host: string | undefined; port: number } | undefined {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]:|([\w.-]+):)?(\d{1,5})$/i.exec(text.trim()) ?? [];
  return Number(port) <= 65_535 ? { host: bracketed ?? plain, port: Number(port) } : undefined;
}

/** Undefined, which means the embedded broker, unless something gives a URL. */
export function readNats(
  given: Given | undefined,
  written: SettingsFile["value"]["nats"],
  env: NodeJS.ProcessEnv,
  dir: string,
): NatsSettings | undefined {
  if (!given) return undefined;
  const fields = typeof written === "object" ? written : {};
  const url = typeof given.value === "string" ? given.value : fields.url;
  if (url === undefined) {
    throw new Error(
      `${given.source} has no url. Add one, or set KERNEL_NATS, or remove nats to use the embedded broker.`,
    );
  }
  const servers = url.split(",").map((server) => server.trim());
  // The message leaves the URL out, because it may hold a password.
  if (!servers.every(isServer)) {
    throw new Error(`${given.source} must be a URL such as nats://127.0.0.1:4222, or several joined by commas.`);
  }
  const path = (file: string | undefined): string | undefined => file && resolve(dir, file);
  const { tls } = fields;
  return {
    url: servers.join(","),
    user: env.KERNEL_NATS_USER || fields.user,
    password: env.KERNEL_NATS_PASSWORD || fields.password,
    token: env.KERNEL_NATS_TOKEN || fields.token,
    credsFile: path(fields.credsFile),
    nkeyFile: path(fields.nkeyFile),
    tls: tls && { caFile: path(tls.caFile), certFile: path(tls.certFile), keyFile: path(tls.keyFile) },
    issuerFile: path(fields.issuerFile),
    issuerSeed: env.KERNEL_NATS_ISSUER_SEED || undefined,
    allowUnenforcedPermissions: fields.allowUnenforcedPermissions ?? false,
  };
}

function isServer(server: string): boolean {
  const url = server.includes("://") ? server : `nats://${server}`;
  return /^(nats|tls):/.test(url) && URL.canParse(url) && new URL(url).hostname !== "";
}
