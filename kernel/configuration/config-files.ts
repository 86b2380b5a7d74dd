import { statSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../proto/errors.js";
import type { JsonSchema } from "../../proto/manifest.js";
import { type Document, readDocument } from "../files/document.js";
import { isObject, schemasAt, type Values } from "./values.js";

export interface ConfigFile {
  values: Values;
  locate?: Document["locate"];
  /** Why it could not be read. */
  fault?: string;
}

/** Changes whenever a plugin's file in `config/` does. Empty when it has none. */
export function configStamp(projectDir: string, plugin: string): string {
  return candidates(projectDir, plugin)
    .map(({ file, stats }) => `${file} ${stats?.ino} ${stats?.ctimeMs} ${stats?.size}`)
    .join();
}

/** Reads `config/<id>.yaml`, `.yml` or `.json`. A field that must be text stays as written, even if it looks like a number. */
export function readConfigFile(projectDir: string, plugin: string, schema: JsonSchema | undefined): ConfigFile {
  const [first, second] = candidates(projectDir, plugin);
  if (!first) return { values: {} };
  if (second) return { values: {}, fault: `Both ${first.file} and ${second.file} exist. Remove one.` };
  try {
    const isText = (path: readonly (string | number)[]): boolean =>
      schemasAt(schema, path.map(String)).some(({ type }) => type === "string");
    const { value, locate } = readDocument(join(projectDir, first.file), first.file, { isText });
    if (value === null || isObject(value)) return { values: value ?? {}, locate };
    return { values: {}, fault: `${first.file} is not a set of fields. Write one "name: value" on each line.` };
  } catch (error) {
    return { values: {}, fault: messageOf(error) };
  }
}

function candidates(projectDir: string, plugin: string) {
  return ["yaml", "yml", "json"]
    .map((ending) => `config/${plugin}.${ending}`)
    .map((file) => ({ file, stats: statIfThere(join(projectDir, file)) }))
    .filter(({ stats }) => stats);
}

function statIfThere(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
