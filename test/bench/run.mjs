// npm run bench -- [group]...   Prints a Markdown table, and fails if a target is missed. Linux only.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { printHeading, ROUNDS } from "./report.mjs";

// Node reads these certificates at each start, and the bare processes that plugins are compared with have no environment.
delete process.env.NODE_EXTRA_CA_CERTS;

if (!existsSync(new URL("./node_modules/moleculer", import.meta.url))) {
  execSync("npm ci --ignore-scripts --no-audit --no-fund", { cwd: import.meta.dirname, stdio: ["ignore", 2, 2] });
}
const { calls, events, http } = await import("./throughput.mjs");
const { idle, start, restart } = await import("./processes.mjs");
const { growth, soak } = await import("./growth.mjs");

const usual = { calls, events, http, idle, start, restart };
const groups = { ...usual, growth, soak };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(usual);
const unknown = wanted.find((name) => !Object.hasOwn(groups, name));
if (unknown) {
  console.error(`There is no group ${unknown}. Choose from ${Object.keys(groups).join(", ")}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}; median (range) of ${ROUNDS} rounds\n`);
printHeading();
for (const name of wanted) await groups[name]();
