import { existsSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { isKey, isName, isPattern } from "../../proto/keys.js";
import { parseDuration, parseSize } from "../../proto/quantities.js";
import { type FieldPath, readText } from "../files/document.js";
import { fieldProblem, quote } from "../files/shape.js";
import { readSettingsFile, type SettingsFile } from "./load-settings-file.js";
import { type Given, readHttp, readNats } from "./load-settings-network.js";
import type { Settings, SettingsOverrides } from "./settings.js";

const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"];
const PUBLIC_KEY = /^ed25519:[\w-]{43}$/;

/**
 * Merges flags, `KERNEL_*` variables and `kernel.yaml`, in that order of strength. An empty variable counts as unset.
 * Paths in the file are relative to the project, and others to the working folder. Throws for any wrong value.
 */
export function loadSettings(overrides: SettingsOverrides, env: NodeJS.ProcessEnv = process.env): Settings {
  const dir = resolve(overrides.dir ?? (env.KERNEL_DIR || "."));
  if (!existsSync(dir) || !statSync(dir).isDirectory()) {
    throw new Error(`The project folder ${dir} does not exist. Create it, or correct --dir or KERNEL_DIR.`);
  }
  const file = readSettingsFile(dir);
  const written = file.value;
  const strongest = (field: keyof SettingsFile["value"], variable: string, flag?: Given): Given | undefined => {
    if (flag?.value !== undefined) return flag;
    if (env[variable]) return { value: env[variable].trim(), source: variable };
    return written[field] === undefined
      ? undefined
      : { value: written[field], source: `${file.locate([field])}: ${field}` };
  };
  const path = (field: "natsServer" | "secretKeyFile", variable: string): string | undefined =>
    env[variable] ? resolve(env[variable]) : written[field] && resolve(dir, written[field]);

  const logLevel = strongest("logLevel", "KERNEL_LOG_LEVEL", { value: overrides.logLevel, source: "The log level" });
  const otlpEndpoint = strongest("otlpEndpoint", "KERNEL_OTLP_ENDPOINT");
  checkNames(file);
  return {
    dir,
    plugins: pluginPaths(overrides, env, file, dir),
    http: readHttp(strongest("http", "KERNEL_HTTP", { value: overrides.http, source: "--http" }), written.http),
    logLevel: (checked(
      logLevel,
      (text) => LOG_LEVELS.includes(text.toLowerCase()),
      `one of ${LOG_LEVELS.join(", ")}`,
    )?.toLowerCase() ?? "info") as Settings["logLevel"],
    natsServer: path("natsServer", "KERNEL_NATS_SERVER"),
    nats: readNats(
      strongest("nats", "KERNEL_NATS", { value: overrides.nats, source: "--nats" }),
      written.nats,
      env,
      dir,
    ),
    namespace:
      checked(
        strongest("namespace", "KERNEL_NAMESPACE"),
        (text) => /^[a-z0-9][a-z0-9-]{0,31}$/.test(text),
        "up to 32 lower-case letters, digits and -",
      ) ?? "busbar",
    storage: readStorage(file),
    bindings: written.bindings ?? {},
    grants: written.grants ?? {},
    trustedKeys: [written.trustedKeys ?? []].flat().map((key, index) => readTrustedKey(key, index, file, dir)),
    sandbox: written.sandbox ?? false,
    runAs: written.runAs ?? {},
    secretKeyFile: path("secretKeyFile", "KERNEL_SECRET_KEY_FILE"),
    secretKey: env.KERNEL_SECRET_KEY || undefined,
    otlpEndpoint:
      checked(otlpEndpoint, (text) => /^https?:/.test(text) && URL.canParse(text), "an http or https URL") ??
      (env.OTEL_EXPORTER_OTLP_ENDPOINT || undefined),
    dev: overrides.dev ?? false,
  };
}

function checked(given: Given | undefined, isValid: (text: string) => boolean, expected: string): string | undefined {
  if (!given) return undefined;
  if (isValid(String(given.value))) return String(given.value);
  throw new Error(`${given.source} must be ${expected}, but is ${quote(given.value)}.`);
}

function pluginPaths(overrides: SettingsOverrides, env: NodeJS.ProcessEnv, file: SettingsFile, dir: string): string[] {
  const outside = overrides.plugins?.length ? overrides.plugins : env.KERNEL_PLUGINS?.split(delimiter).filter(Boolean);
  if (outside?.length) return outside.map((path) => resolve(path));
  return file.value.plugins === undefined
    ? [join(dir, "plugins")]
    : [file.value.plugins].flat().map((path) => resolve(dir, path));
}

function readStorage(file: SettingsFile): Settings["storage"] {
  const written = file.value.storage ?? {};
  const quantity = (field: keyof typeof written, parse: typeof parseSize, example: string): number | undefined => {
    if (written[field] === undefined) return undefined;
    const amount = parse(written[field]);
    if (amount) return amount;
    throw new Error(
      fieldProblem(file, ["storage", field], `must be ${example}, above zero, but is ${quote(written[field])}.`),
    );
  };
  return {
    maxEvents: quantity("maxEvents", parseSize, "a size such as 2GB") ?? 2 ** 31,
    maxDeadLetters: quantity("maxDeadLetters", parseSize, "a size such as 2GB") ?? 2 ** 31,
    deadLetterMaxAge: quantity("deadLetterMaxAge", parseDuration, "a duration such as 30d"),
    duplicateWindow: quantity("duplicateWindow", parseDuration, "a duration such as 2m") ?? 120_000,
    replicas: Number(written.replicas ?? 1),
  };
}

function checkNames(file: SettingsFile): void {
  const { bindings = {}, grants = {}, runAs = {}, sandbox } = file.value;
  const demand = (isValid: boolean, path: FieldPath, text: string, expected: string): void => {
    if (!isValid) throw new Error(`${file.locate(path)}: ${quote(text)} in ${path[0]} must be ${expected}.`);
  };
  for (const [key, id] of Object.entries(bindings)) {
    demand(isKey(key), ["bindings", key], key, "a capability's key, such as crm.deal.close");
    demand(isName(id), ["bindings", key], id, "a plugin id");
  }
  for (const [id, patterns] of Object.entries(grants)) {
    demand(isName(id), ["grants", id], id, "a plugin id");
    for (const pattern of patterns) {
      demand(
        isPattern(pattern.replace(/^\$/, "")),
        ["grants", id, pattern],
        pattern,
        "a key or pattern, such as kernel.status",
      );
    }
  }
  for (const id of Object.keys(runAs)) demand(id === "*" || isName(id), ["runAs", id], id, 'a plugin id or "*"');
  for (const id of Array.isArray(sandbox) ? sandbox : []) demand(isName(id), ["sandbox", id], id, "a plugin id");
}

/** An entry is a public key, or the file that holds one. Messages never quote it, in case it is a private key. */
function readTrustedKey(entry: string, index: number, file: SettingsFile, dir: string): string {
  const key = (entry && existsSync(resolve(dir, entry)) ? readText(resolve(dir, entry), entry) : entry).trim();
  if (PUBLIC_KEY.test(key)) return key;
  const complaint = "must be a public key (ed25519:...) or the path of a .pub file. kernel keygen makes both.";
  throw new Error(fieldProblem(file, ["trustedKeys", index], complaint));
}
