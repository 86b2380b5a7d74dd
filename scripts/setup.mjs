// Makes a checkout runnable: installs what is missing, and builds when the source is newer than dist/.
import { execSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });

if (!existsSync("node_modules/typescript")) {
  console.error("Installing the dependencies. This happens once.");
  run("npm ci --include=dev --ignore-scripts --no-audit --no-fund");
}

const sources = ["proto", "sdk", "kernel", "scripts", "plugins/console/ui"]
  .filter(existsSync)
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)));
if (sources.some((file) => changedAt(file) > changedAt("dist/.built"))) run("node scripts/build.mjs");
