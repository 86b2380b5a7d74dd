import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startKernel, temporaryFolder, writeFiles } from "../../support/project.js";

test("a plugin anywhere on disk has its own imports, packages, import.meta and stack traces", async () => {
  const folder = "mes plugins/café";
  const elsewhere = temporaryFolder({
    [`${folder}/plugin.yaml`]: { id: "com.example.far", version: "1.0.0", capabilities: { "far.look": {} } },
    [`${folder}/index.ts`]: `import { definePlugin } from "busbar/sdk";
      import esm from "esm-package";
      import legacy from "./legacy.cjs";
      import { look } from "./lib/look.js";
      export default definePlugin({ capabilities: { "far.look": async (_, ctx) => ({ ...look(), esm, legacy, late: (await import("esm-package")).default }) } });`,
    [`${folder}/lib/look.ts`]: `import { readFileSync } from "node:fs";
      enum Kind { Near = "near" }
      export const look = () => ({ kind: Kind.Near, note: readFileSync(new URL("./note.txt", import.meta.url), "utf8"),
        stack: new Error("here").stack });`,
    [`${folder}/lib/note.txt`]: "beside the file",
    [`${folder}/legacy.cjs`]: `module.exports = require("cjs-package") + require("node:path").sep;`,
    [`${folder}/defaults/seed.txt`]: "first",
    [`${folder}/node_modules/esm-package/package.json`]: '{ "type": "module", "exports": { "import": "./main.js" } }',
    [`${folder}/node_modules/esm-package/main.js`]: "export default import.meta.url;",
    [`${folder}/node_modules/cjs-package/index.js`]: 'module.exports = "cjs";',
  });
  const kernel = await startKernel(temporaryFolder(), { args: ["--plugins", join(elsewhere, folder)] });
  const seen = await kernel.bus.call("far.look");
  expect(seen).toMatchObject({ kind: "near", note: "beside the file", legacy: "cjs/", late: seen.esm });
  expect(seen.esm).toMatch(/caf%C3%A9\/node_modules\/esm-package\/main\.js$/);
  expect(seen.stack).toContain(`${join(elsewhere, folder, "lib/look.ts")}:4:`);

  const seed = ".kernel/data/com.example.far/seed.txt";
  expect(readFileSync(join(kernel.dir, seed), "utf8")).toBe("first");
  writeFiles(kernel.dir, { [seed]: "edited" });
  writeFiles(elsewhere, { [`${folder}/lib/look.ts`]: 'export const look = () => ({ kind: "changed" });' });
  await kernel.bus.call("kernel.plugin.restart", { id: "com.example.far" });
  expect((await kernel.bus.call("far.look")).kind).toBe("changed");
  expect(readFileSync(join(kernel.dir, seed), "utf8")).toBe("edited");
});
