import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Boot, Connection } from "../../proto/lifecycle.js";
import type { JsonSchema, Manifest } from "../../proto/manifest.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { validatorSource } from "../catalog/schemas.js";
import { displayPath } from "../files/display-path.js";
import { readDocument } from "../files/document.js";
import { projectPaths } from "../project/paths.js";
import type { Settings } from "../project/settings.js";
import { compile } from "./compile.js";
import { type Confinement, confine } from "./confinement.js";

/** An entry whose manifest could be read. */
export type Runnable = CatalogEntry & { manifest: Manifest };

/** What every instance of one version of a plugin boots from. */
export type Prepared = Omit<Boot, keyof Connection | "logLevel"> & { confinement: Confinement };

/** Compiles a plugin's code and schemas, and sets up its data folder. Throws for a fault that the author must mend. */
export async function prepare(entry: Runnable, settings: Settings): Promise<Prepared> {
  const { manifest, file, dir, definition } = entry;
  const cache = join(projectPaths(settings.dir).cache, "code");
  const module =
    definition || !manifest.main
      ? ""
      : pathToFileURL(await compile(join(dir, manifest.main), cache, settings.dir)).href;
  const dataDir = prepareDataFolder(entry, settings);
  return {
    confinement: confine(entry, { module, dataDir }, settings),
    manifest,
    file,
    dir,
    module,
    dataDir,
    validators: validatorsOf(manifest),
    messages: definition ? undefined : readMessages(join(dir, "i18n"), settings.dir),
    grants: grantsOf(entry, settings),
    otlpEndpoint: settings.otlpEndpoint,
  };
}

/** The privileged keys that a plugin may use if it declares them. The host's own plugins and Busbar's have them all. */
export function grantsOf({ id, origin }: CatalogEntry, { grants }: Settings): string[] {
  if (origin === "built-in" || origin === "in-process") return ["kernel.>", "$http", "$webhook"];
  return Object.hasOwn(grants, id) ? (grants[id] as string[]) : [];
}

export function removeDataFolder(id: string, settings: Settings): void {
  const { pluginData } = projectPaths(settings.dir);
  for (const path of [join(pluginData, id), join(pluginData, ".defaults-copied", id)])
    rmSync(path, { recursive: true, force: true });
}

function prepareDataFolder({ id, dir, definition }: Runnable, settings: Settings): string {
  const { pluginData } = projectPaths(settings.dir);
  const folder = join(pluginData, id);
  const defaults = join(dir, "defaults");
  const marks = join(pluginData, ".defaults-copied");
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!definition && existsSync(defaults) && !existsSync(join(marks, id))) {
    cpSync(defaults, folder, { recursive: true, force: false });
    mkdirSync(marks, { recursive: true });
    writeFileSync(join(marks, id), "");
  }
  return folder;
}

function validatorsOf({ capabilities, subscribes }: Manifest): Record<string, string> {
  const schemas: [string, JsonSchema | undefined][] = [];
  for (const [key, { input, output }] of Object.entries(capabilities))
    schemas.push([`input:${key}`, input], [`output:${key}`, output]);
  for (const [pattern, { where }] of Object.entries(subscribes)) schemas.push([`where:${pattern}`, where]);
  return Object.fromEntries(
    schemas.flatMap(([name, schema]) => (schema === undefined ? [] : [[name, validatorSource(schema)]])),
  );
}

function readMessages(folder: string, projectDir: string): Boot["messages"] {
  if (!existsSync(folder)) return undefined;
  const catalogs = readdirSync(folder)
    .filter((name) => /^[^.].*\.(json|ya?ml)$/.test(name))
    .map((name) => {
      const { value } = readDocument(join(folder, name), displayPath(join(folder, name), projectDir));
      return [basename(name, extname(name)).replaceAll("_", "-"), Object.fromEntries(flatten(value, []))];
    });
  return Object.fromEntries(catalogs);
}

function flatten(value: unknown, path: string[]): [string, string][] {
  if (value === null) return [];
  if (typeof value !== "object") return [[path.join("."), String(value)]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, [...path, key]));
}
