import { readFile } from "node:fs/promises";
import { isBuiltin } from "node:module";
import { dirname, extname, join, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { type BuildFailure, build, type Loader, type Plugin, stop } from "esbuild";
import { displayPath } from "../files/display-path.js";
import { RUNTIME } from "./compile.js";

const LOADERS: Record<string, Loader> = { ".ts": "ts", ".mts": "ts", ".cts": "ts", ".tsx": "tsx", ".jsx": "jsx" };
const META = "__busbarImportMeta";
const IDLE_TIME = 5000;

let builds = 0;
let idleTimer: NodeJS.Timeout | undefined;

/**
 * Bundles a plugin's own files, and leaves its packages where they are. Compiling here, and not with a loader hook in
 * the plugin's process, saves each plugin a thread and a compiler. `inputs` are the files that the code depends on.
 */
export async function bundle(
  main: string,
  outputFolder: string,
  projectDir: string,
): Promise<{ code: string; inputs: string[] }> {
  const packages = new Set<string>();
  builds++;
  clearTimeout(idleTimer);
  try {
    const { outputFiles, metafile } = await build({
      entryPoints: [main],
      absWorkingDir: dirname(main),
      outfile: join(outputFolder, "plugin.mjs"),
      write: false,
      bundle: true,
      format: "esm",
      platform: "node",
      target: `node${process.versions.node}`,
      // With these two, a package resolves as it would for Node.
      conditions: [],
      mainFields: ["main"],
      sourcemap: "inline",
      sourcesContent: false,
      metafile: true,
      logLevel: "silent",
      define: { "import.meta": META, __filename: JSON.stringify(main), __dirname: JSON.stringify(dirname(main)) },
      banner: {
        js: `import { createRequire as __createRequire } from "node:module"; const require = __createRequire(${JSON.stringify(main)});`,
      },
      plugins: [ownImportMeta, packagesInPlace(packages)],
    });
    const files = Object.keys(metafile.inputs).filter((path) => !path.startsWith("meta:"));
    return {
      code: outputFiles[0]?.text ?? "",
      inputs: [...files.map((path) => resolve(dirname(main), path)), ...packages],
    };
  } catch (cause) {
    const [error] = (cause as Partial<BuildFailure>).errors ?? [];
    if (!error) throw cause;
    const { location, text } = error;
    const place = location
      ? `${displayPath(resolve(dirname(main), location.file), projectDir)}:${location.line}:${location.column + 1}`
      : displayPath(main, projectDir);
    const remedy = /^Could not resolve "[^.]/.test(text) ? " Install the package in the plugin's folder." : "";
    throw new Error(`${place}: ${text}.${remedy}`, { cause });
  } finally {
    // esbuild's helper process would otherwise stay for as long as the kernel.
    if (--builds === 0) idleTimer = setTimeout(stop, IDLE_TIME).unref();
  }
}

/** Gives each file the `import.meta` of its own place on disk. The import goes last, so that no line moves. */
const ownImportMeta: Plugin = {
  name: "own-import-meta",
  setup(build) {
    build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: "file" }, async ({ path }) => {
      const source = await readFile(path, "utf8");
      if (!/\bimport\.meta\b/.test(source) || path.endsWith(".cjs")) return undefined;
      return {
        contents: `${source}\n;import { ${META} } from "busbar:meta"; ${META};`,
        loader: LOADERS[extname(path)] ?? "js",
      };
    });
    build.onResolve({ filter: /^busbar:meta$/ }, ({ importer }) => ({ path: importer, namespace: "meta" }));
    build.onLoad({ filter: /./, namespace: "meta" }, ({ path }) => {
      const fields = JSON.stringify({ url: pathToFileURL(path).href, filename: path, dirname: dirname(path) });
      const contents = `import { createRequire, isBuiltin } from "node:module";
        import { pathToFileURL } from "node:url";
        export const ${META} = { ...${fields}, resolve: (name) => /^(\\.|\\/|\\w+:)/.test(name) ? new URL(name, ${META}.url).href
          : isBuiltin(name) ? "node:" + name : pathToFileURL(createRequire(${META}.url).resolve(name)).href };`;
      return { contents };
    });
  },
};

/** Points each import of a package at its absolute place, since the bundle lies elsewhere, and supplies `busbar/sdk`. */
function packagesInPlace(packages: Set<string>): Plugin {
  const again = Symbol("asked by this plugin");
  return {
    name: "packages-in-place",
    setup(build) {
      build.onResolve({ filter: /^[^.]|\.node$/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
        if (kind === "entry-point" || pluginData === again) return undefined;
        if (isBuiltin(path)) return { path, external: true };
        const found =
          path === "busbar/sdk"
            ? join(RUNTIME, "sdk.js")
            : (await build.resolve(path, { kind, importer, resolveDir, pluginData: again })).path;
        const isPackage =
          path === "busbar/sdk" ||
          found.endsWith(".node") ||
          (found.split(sep).includes("node_modules") && !LOADERS[extname(found)] && !found.endsWith(".json"));
        if (!isPackage) return undefined;
        packages.add(found);
        return { path: kind.startsWith("require") ? found : pathToFileURL(found).href, external: true };
      });
    },
  };
}
