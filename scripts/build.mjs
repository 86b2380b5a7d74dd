// Builds dist/: the kernel and declarations with tsc, and the code that every plugin process loads as a
// bundle, which starts in half the time. Also bundles the console for the browser, into plugins/console/dist/.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
cpSync("proto/generated", "dist/proto/generated", { recursive: true });
chmodSync("dist/kernel/cli/main.js", 0o755);

/** A plugin's process uses only the core of the NATS client, whose other parts would take a fifth of its start. */
const natsCoreOnly = {
  name: "nats-core-only",
  setup({ onLoad }) {
    const unused = /nats[\\/]lib[\\/](jetstream[\\/]|nats-base-client[\\/](bench|service|serviceclient|js-sha256)\.js)/;
    onLoad({ filter: unused }, () => ({ contents: "module.exports = {};" }));
    // Only an outside server's own credentials need these keys.
    onLoad({ filter: /nats-base-client[\\/]nkeys\.js$/ }, () => ({
      contents: `Object.defineProperty(exports, "nkeys", { get: () => require("nkeys.js") });`,
    }));
  },
};

await build({
  entryPoints: { main: "sdk/runtime/main.ts", sdk: "sdk/index.ts" },
  outdir: "dist/runtime",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  minifyWhitespace: true,
  minifySyntax: true,
  plugins: [natsCoreOnly],
  external: ["@opentelemetry/*"],
  banner: {
    js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
  },
  logLevel: "warning",
});

rmSync("plugins/console/dist", { recursive: true, force: true });
await build({
  entryPoints: ["main.tsx", "main.css", "index.html", "icon.svg"].map((file) => `plugins/console/ui/${file}`),
  outdir: "plugins/console/dist",
  loader: { ".html": "copy", ".svg": "copy" },
  bundle: true,
  format: "esm",
  target: "es2023",
  minify: true,
  logLevel: "warning",
});
// The bundle holds Preact, whose licence asks to go with it.
cpSync("node_modules/preact/LICENSE", "plugins/console/dist/preact-license.txt");

writeFileSync("dist/.built", "");
