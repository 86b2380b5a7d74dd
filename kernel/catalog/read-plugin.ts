import { existsSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { messageOf } from "../../proto/errors.js";
import { HOST, isName, KERNEL } from "../../proto/keys.js";
import type { Manifest } from "../../proto/manifest.js";
import { displayPath } from "../files/display-path.js";
import { type Document, readDocument } from "../files/document.js";
import { fieldProblem } from "../files/shape.js";
import type { CatalogEntry } from "./entry.js";
import { checkManifest, isTextField } from "./manifest.js";

export const MANIFEST_NAMES: readonly string[] = ["plugin.yaml", "plugin.yml", "plugin.json"];
const DEFAULT_MAINS = ["index.ts", "index.js", "index.mjs"];

/**
 * Reads the plugin in a folder, and sets `manifest.main` to its entry file. Never throws: a fault becomes one of the
 * entry's problems. Messages name the folder `shownAs`, for a plugin that was unpacked from somewhere else.
 */
export function readPlugin(
  dir: string,
  projectDir: string,
  origin: CatalogEntry["origin"],
  shownAs: string = displayPath(dir, projectDir),
): CatalogEntry {
  const [name, rival] = MANIFEST_NAMES.filter((each) => existsSync(join(dir, each)));
  const file = `${shownAs}/${name ?? "plugin.yaml"}`.replace(/^\.\//, "");
  const entry: CatalogEntry = {
    id: idFromName(basename(shownAs === "." ? dir : shownAs)),
    manifest: undefined,
    dir,
    file,
    origin,
    problems: [],
  };
  if (!name) return { ...entry, problems: [`${shownAs} has no manifest. Add a plugin.yaml with an id and a version.`] };

  let document: Document;
  try {
    document = readDocument(join(dir, name), file, { isText: isTextField });
  } catch (error) {
    return { ...entry, problems: [messageOf(error)] };
  }
  const { manifest, problems } = checkManifest(document.value, file, document.locate);
  if (rival) problems.push(`${shownAs} has both ${name} and ${rival}. Remove one.`);
  if (manifest) problems.push(...resolveMain(manifest, dir, document));
  const id = (document.value as { id?: unknown } | null)?.id;
  return { ...entry, id: isUsableId(id) ? id : entry.id, manifest, problems };
}

/** The entry of a plugin that could not be read as far as its manifest. */
export function brokenEntry(
  place: Pick<CatalogEntry, "id" | "dir" | "file" | "origin">,
  problem: string,
): CatalogEntry {
  return { ...place, manifest: undefined, problems: [problem] };
}

export function hasManifest(dir: string): boolean {
  return MANIFEST_NAMES.some((name) => existsSync(join(dir, name)));
}

/** An id for a plugin whose manifest gives none, made from the name of its folder or archive. */
export function idFromName(name: string): string {
  const id = name
    .normalize("NFD")
    .replace(/\p{M}|\.(zip|tgz|tar\.gz)$/giu, "")
    .replace(/[^\w.-]+|\.{2,}/g, "-")
    .slice(0, 100)
    .replace(/^[._-]+|\.$/g, "");
  return isUsableId(id) ? id : `unnamed${id && "-"}${id}`;
}

function isUsableId(id: unknown): id is string {
  return isName(id) && id !== KERNEL && id !== HOST;
}

function resolveMain(manifest: Manifest, dir: string, document: Document): string[] {
  if (manifest.service || manifest.command) return [];
  const isFile = (name: string): boolean => existsSync(join(dir, name)) && statSync(join(dir, name)).isFile();
  if (manifest.main !== undefined) {
    const complaint = `names ${manifest.main}, which is not a file in the plugin's folder. Create it, or correct the name.`;
    return isFile(manifest.main) ? [] : [fieldProblem(document, ["main"], complaint)];
  }
  const main = DEFAULT_MAINS.find(isFile);
  if (!main)
    return [`${document.locate([])}: the plugin has no code. Add index.ts, index.js or index.mjs, or set main.`];
  manifest.main = main;
  return [];
}
