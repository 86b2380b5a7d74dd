// Runs the console's tests in Chromium. Further arguments go to vitest.
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { findChromium } from "./chromium.mjs";

try {
  findChromium();
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
const { exitCode = 1 } = await execa("vitest", ["run", "test/browser", ...process.argv.slice(2)], {
  cwd: fileURLToPath(new URL("../..", import.meta.url)),
  env: { BUSBAR_BROWSER_TESTS: "1" },
  preferLocal: true,
  stdio: "inherit",
  reject: false,
});
process.exit(exitCode);
