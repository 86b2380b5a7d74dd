import { existsSync } from "node:fs";
import { copyFile, readdir, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { namesIn, parsePackageFile } from "../archive/package-file.js";
import type { PluginFiles } from "../archive/plugin-files.js";
import { loadArchive } from "../archive/read-archive.js";
import { isRange } from "../ranges.js";
import { withScratch } from "./scratch.js";

const NPM_TIMEOUT = 300_000;
const PACKAGE_SPEC = /^((?:@[a-z0-9][\w.-]*\/)?[a-z0-9][\w.-]*)(?:@(.+))?$/i;
const LOCK_FILES = ["npm-shrinkwrap.json", "package-lock.json"];

/** Splits `name`, `name@range` or `@scope/name@tag`. Undefined for what does not come from a registry. */
export function parsePackageSpec(spec: string): { name: string; wanted: string | undefined } | undefined {
  const [, name, wanted] = PACKAGE_SPEC.exec(spec) ?? [];
  return name && (wanted === undefined || isFromRegistry(wanted)) ? { name, wanted } : undefined;
}

/** The tarball of a package, fetched by the operator's own npm, and so with their registries and credentials. */
export function fetchPackage(spec: string, projectDir: string): Promise<Buffer> {
  return withScratch(projectDir, async (scratch) => {
    await runNpm(["pack", "--prefer-online", "--", spec], scratch, projectDir);
    const [tarball = ""] = (await readdir(scratch)).filter((name) => name.endsWith(".tgz"));
    return loadArchive(join(scratch, tarball));
  });
}

/** Whether the plugin names npm dependencies and brings no `node_modules`. */
export function isThin(files: PluginFiles): boolean {
  const data = files.get("package.json")?.data;
  if (!data || [...files.keys()].some((path) => path.split("/")[0] === "node_modules")) return false;
  const { dependencies, optionalDependencies } = parsePackageFile(data, "package.json");
  return namesIn({ ...dependencies, ...optionalDependencies }).length > 0;
}

/**
 * Puts a thin plugin's dependencies into `dir`, at the versions of its lock file if it has one. npm runs in a folder
 * apart, where it sees neither the plugin's scripts nor its `.npmrc`.
 */
export function installDependencies(files: PluginFiles, dir: string, projectDir: string): Promise<void> {
  const written = parsePackageFile(files.get("package.json")?.data as Buffer, "package.json");
  const wanted = {
    dependencies: registryOnly(written.dependencies),
    optionalDependencies: registryOnly(written.optionalDependencies),
    overrides: written.overrides,
  };
  return withScratch(projectDir, async (scratch) => {
    await writeFile(join(scratch, "package.json"), JSON.stringify(wanted));
    const lock = LOCK_FILES.map((name) => files.get(name)).find(Boolean);
    if (lock) await writeFile(join(scratch, "package-lock.json"), lock.data);
    await runNpm(["install", "--omit=dev", "--no-bin-links", "--no-audit", "--no-fund"], scratch, projectDir);
    if (existsSync(join(scratch, "node_modules")))
      await rename(join(scratch, "node_modules"), join(dir, "node_modules"));
  });
}

/** npm builds a git or folder dependency by running its scripts, whatever it is told. */
function registryOnly(dependencies: Record<string, string> = {}): Record<string, string> {
  const entries = namesIn(dependencies).map((name) => [name, String(dependencies[name])] as const);
  for (const [name, spec] of entries) {
    if (isFromRegistry(spec) || (spec.startsWith("npm:") && parsePackageSpec(spec.slice("npm:".length)))) continue;
    throw new Error(`Its dependency ${name} does not come from a registry. Pack the plugin with its node_modules.`);
  }
  return Object.fromEntries(entries);
}

function isFromRegistry(wanted: string): boolean {
  return /^[a-z][\w-]*$/i.test(wanted) || isRange(wanted);
}

async function runNpm(words: string[], cwd: string, projectDir: string): Promise<void> {
  const { execa } = await import("execa");
  if (existsSync(join(projectDir, ".npmrc"))) await copyFile(join(projectDir, ".npmrc"), join(cwd, ".npmrc"));
  // Variables, unlike flags, also bind any npm that this one starts.
  const env = { npm_config_ignore_scripts: "true", npm_config_allow_git: "none", npm_config_update_notifier: "false" };
  const flags = ["--ignore-scripts", "--loglevel=error", "--prefix", cwd];
  const result = await execa("npm", [...flags, ...words], {
    cwd,
    env,
    stdin: "ignore",
    timeout: NPM_TIMEOUT,
    reject: false,
  });
  if (!result.failed) return;
  if (result.code === "ENOENT")
    throw new Error(
      "It needs npm, which is not on the kernel's PATH. Install npm, or use an archive with node_modules.",
    );
  const lines = String(result.stderr)
    .split("\n")
    .map((line) => line.replace(/^npm (error|ERR!) ?/, "").trim());
  const cause = result.timedOut ? "it took more than 5 minutes" : lines.filter(Boolean).slice(0, 3).join("; ");
  throw new Error(
    `npm ${words[0]} failed: ${cause.replace(/\.$/, "")}. Check the name, the version and npm's registry settings.`,
  );
}
