import { existsSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { type BuildFailure, build, type Message, type OnResolveArgs, type OnResolveResult } from "esbuild";
import type { CatalogEntry } from "../catalog/entry.js";
import { isInside } from "../files/display-path.js";
import { PACKAGE_ROOT } from "../project/paths.js";

export interface Findings {
  problems: string[];
  warnings: string[];
}

const INTERNAL_FOLDERS = ["kernel", "sdk", "proto", "dist/kernel", "dist/sdk", "dist/proto", "dist/runtime"];

/**
 * Follows a plugin's imports through its own files, and runs none of them. Syntax errors, missing files and imports
 * of Busbar's internals are problems; a package that is not installed is a warning, since the import may be optional.
 */
export async function inspectCode({ dir, file, manifest, problems }: CatalogEntry): Promise<Findings> {
  if (!manifest?.main || problems.length > 0) return { problems: [], warnings: [] };
  const { errors, warnings } = await build({
    entryPoints: [`./${manifest.main}`],
    absWorkingDir: realpathSync(dir),
    bundle: true,
    write: false,
    format: "esm",
    platform: "node",
    logLevel: "silent",
    plugins: [{ name: "imports", setup: (builder) => builder.onResolve({ filter: /.*/ }, judgeImport) }],
  }).catch((failure: BuildFailure) => {
    if (!failure.errors) throw failure;
    return failure;
  });
  const describe = ({ location, text }: Message): string =>
    `${location ? `${join(dirname(file), location.file)}:${location.line}` : file}: ${text}`;
  return { problems: errors.map(describe), warnings: warnings.filter(({ pluginName }) => pluginName).map(describe) };
}

function judgeImport({ path, resolveDir }: OnResolveArgs): OnResolveResult | undefined {
  const isFile = path.startsWith(".") || isAbsolute(path);
  const target = resolve(resolveDir, path);
  const isInternal = isFile
    ? INTERNAL_FOLDERS.some((folder) => isInside(target, join(PACKAGE_ROOT, folder))) ||
      /node_modules[/\\]busbar[/\\]/.test(path)
    : /^busbar(\/|$)/.test(path) && path !== "busbar/sdk";
  if (isInternal)
    return { errors: [{ text: `${path} is internal to Busbar's kernel. A plugin imports only busbar/sdk.` }] };
  if (isFile) return /\.(node|wasm)$/.test(path) ? { external: true } : undefined;
  const name = /^(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? path;
  if (name === "busbar" || isBuiltin(path) || /^#|:/.test(path) || isInstalled(name, resolveDir))
    return { external: true };
  return {
    external: true,
    warnings: [{ text: `The package ${name} is not installed. Run npm install ${name} in the plugin's folder.` }],
  };
}

function isInstalled(name: string, folder: string): boolean {
  return (
    existsSync(join(folder, "node_modules", name)) || (dirname(folder) !== folder && isInstalled(name, dirname(folder)))
  );
}
