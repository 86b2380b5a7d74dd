import { existsSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, sep } from "node:path";
import { PACKAGE_ROOT } from "../project/paths.js";

const ENTRY_POINTS = {
  busbar: "dist/kernel/index.d.ts",
  "busbar/sdk": "dist/sdk/index.d.ts",
  "busbar/testing": "dist/kernel/testing/index.d.ts",
};

/** Without a `tsconfig.json`, neither `tsc` nor an editor reads the declarations. Returns whether it wrote one. */
export function ensureTsconfig(dir: string): boolean {
  const file = join(dir, "tsconfig.json");
  if (existsSync(file)) return false;
  const isInstalled = (name: string): boolean =>
    (createRequire(file).resolve.paths(name) ?? []).some((folder) => existsSync(join(folder, name, "package.json")));
  const paths = Object.entries(ENTRY_POINTS).map(([name, path]) => [
    name,
    [`./${relative(dir, join(PACKAGE_ROOT, path)).replaceAll(sep, "/")}`],
  ]);
  const config = {
    compilerOptions: {
      target: "es2023",
      // The kernel bundles a plugin's own files.
      module: "preserve",
      allowImportingTsExtensions: true,
      strict: true,
      skipLibCheck: true,
      noEmit: true,
      types: isInstalled("@types/node") ? ["node"] : undefined,
      paths: isInstalled("busbar") ? undefined : Object.fromEntries(paths),
    },
    exclude: isInstalled("vitest") ? undefined : ["**/node_modules", "**/*.test.ts"],
  };
  writeFileSync(file, `${JSON.stringify(config, null, 2)}\n`, { flag: "wx" });
  return true;
}
