// Builds dist/: the kernel and declarations with tsc, and the code that every plugin process loads as a
// bundle, which starts in half the time.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
cpSync("proto/generated", "dist/proto/generated", { recursive: true });
chmodSync("dist/kernel/cli/main.js", 0o755);

await build({
  entryPoints: { main: "sdk/runtime/main.ts", sdk: "sdk/index.ts" },
  outdir: "dist/runtime",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  minifyWhitespace: true,
  external: ["@opentelemetry/*"],
  banner: {
    js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
  },
  logLevel: "warning",
});

writeFileSync("dist/.built", "");
