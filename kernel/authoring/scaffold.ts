import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { stringify } from "yaml";
import { discover } from "../catalog/discover.js";
import { MANIFEST_SCHEMA_FILE } from "../catalog/manifest.js";
import { hasManifest } from "../catalog/read-plugin.js";
import { displayPath } from "../files/display-path.js";
import type { Settings } from "../project/settings.js";

/** Writes a working plugin with a test into the project's first plugins folder, and returns its folder. */
export async function scaffold(id: string, settings: Settings): Promise<string> {
  const root = settings.plugins.find((path) => !hasManifest(path) && !/\.(zip|tgz|gz|ya?ml|json)$/i.test(path));
  if (!root) throw new Error("The project lists only single plugins. Add a folder to plugins in kernel.yaml.");
  const dir = join(root, id);
  if (existsSync(dir) && readdirSync(dir).length > 0) {
    throw new Error(`${displayPath(dir, settings.dir)} already exists. Choose another id, or remove the folder.`);
  }
  mkdirSync(root, { recursive: true });
  const rival = (await discover(settings)).find((entry) => entry.id === id);
  if (rival) throw new Error(`${rival.file} already has the id ${id}. Choose another.`);

  mkdirSync(dir, { recursive: true });
  const schema = encodeURI(relative(dir, MANIFEST_SCHEMA_FILE).replaceAll(sep, "/"));
  for (const [name, text] of Object.entries(templates(id, schema)))
    writeFileSync(join(dir, name), text, { flag: "wx" });
  return dir;
}

/** The manifest comes last, so that a kernel with `--dev` never meets half a plugin. */
function templates(id: string, schema: string): Record<string, string> {
  return {
    "index.ts": `import { definePlugin } from "busbar/sdk";

export default definePlugin({
  capabilities: {
    "${id}.greet": async (input, ctx) => {
      await ctx.publish("${id}.greeted", { name: input.name });
      return { greeting: \`Hello, \${input.name}!\` };
    },
  },
});
`,
    "index.test.ts": `import { testPlugin } from "busbar/testing";
import { expect, onTestFinished, test } from "vitest";

test("greets by name, and tells other plugins", { timeout: 60_000 }, async () => {
  const plugin = await testPlugin(new URL(".", import.meta.url));
  onTestFinished(() => plugin.stop());

  expect(await plugin.call("${id}.greet", { name: "Ada" })).toEqual({ greeting: "Hello, Ada!" });
  expect((await plugin.waitForEvent("${id}.greeted")).payload).toEqual({ name: "Ada" });
  await expect(plugin.call("${id}.greet", {} as never)).rejects.toMatchObject({ code: "INVALID_INPUT" });
});
`,
    "README.md": `# ${id}

Greets people. It serves \`${id}.greet\`, and publishes \`${id}.greeted\` for each greeting.

\`\`\`sh
npx kernel start --dev          # reloads the plugin when you save
npx kernel call ${id}.greet '{"name":"Ada"}'
npx vitest run --dir plugins    # needs vitest in the project
\`\`\`
`,
    "plugin.yaml": `# yaml-language-server: $schema=${schema}
id: ${stringify(id).trim()}
version: 0.1.0
requires: ^1
description: Greets people.

capabilities:
  ${id}.greet:
    kind: command
    input:
      type: object
      required: [name]
      properties:
        name: { type: string }
    output:
      type: object
      required: [greeting]
      properties:
        greeting: { type: string }

publishes:
  ${id}.greeted:
    schema:
      type: object
      required: [name]
      properties:
        name: { type: string }
`,
  };
}
