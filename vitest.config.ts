import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const built = (path: string): string => fileURLToPath(new URL(`./dist/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^busbar$/, replacement: built("kernel/index.js") },
      { find: /^busbar\/sdk$/, replacement: built("sdk/index.js") },
      { find: /^busbar\/testing$/, replacement: built("kernel/testing/index.js") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // Browser tests need Chromium, so they have a script of their own.
    exclude: ["**/node_modules/**", ...(process.env.BUSBAR_BROWSER_TESTS ? [] : ["test/browser/**"])],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 40_000, interval: 50 } },
    // The tests mostly wait for other processes, so more workers than cores still pay.
    maxWorkers: 3,
  },
});
