import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, plugin, ROOT, temporaryFolder } from "../../support/project.js";

const containing = (...parts) => parts.map((part) => expect.stringContaining(part));

test("check reports manifests, schemas, dependencies, syntax and internal imports in one run", async () => {
  const dir = temporaryFolder({
    ...plugin("a", { config: { $schema: "http://json-schema.org/draft-04/schema#" } }),
    ...plugin("b", { dependencies: ["absent"] }),
    ...plugin("c"),
    "plugins/c/index.ts": 'import "./lib.js";\n// import "busbar/comment";\n',
    "plugins/c/lib.ts": `import "busbar/sdk";\nimport "busbar/dist/kernel/core.js";\nimport ${JSON.stringify(join(ROOT, "proto/keys.js"))};\n`,
    ...plugin("d", {}, "{ start( }"),
  });
  const { exitCode, stdout } = await cli(dir, ["check", "--json"]);
  expect(exitCode).toBe(1);
  expect(JSON.parse(stdout).problems).toEqual(
    containing(
      "draft-04 is not supported",
      "b needs absent",
      "plugins/c/lib.ts:2: busbar/dist/kernel/core.js is internal",
      "plugins/c/lib.ts:3:",
      "plugins/d/index.ts:3:",
    ),
  );
});

test("check warns of loose ends, and still passes", async () => {
  const dir = temporaryFolder({
    ...plugin("a", { capabilities: ["a.ping"], publishes: { "a.done": null, "a.own": { private: true } } }),
    ...plugin("b", { calls: ["a.*", "a.pnig", "kernel.status"], subscribes: ["a.done", "a.own", "kernel.plugin.*"] }),
    "plugins/b/index.ts": 'import "node:fs";\nimport "not-installed/part";\n',
    "plugins/disabled.txt": "gone\n",
  });
  const { exitCode, stdout } = await cli(dir, ["check"]);
  expect(exitCode).toBe(0);
  expect(stdout.split("\n")).toEqual(
    containing(
      "plugins/b/index.ts:2: The package not-installed is not installed",
      "b calls a.pnig, which no plugin serves. Did you mean a.ping?",
      "b calls kernel.status, which needs a grant",
      "b subscribes to a.own, which no plugin publishes",
      "plugins/disabled.txt names gone",
      "Checked 2 plugins: no problems, 5 warnings.",
    ),
  );
});

test("check knows the plugins that Busbar ships", async () => {
  const dir = temporaryFolder(plugin("portal", { dependencies: ["gateway"] }));
  expect((await cli(dir, ["check"])).exitCode).toBe(0);
  expect((await cli(dir, ["graph"])).stdout).toMatch(/^portal 1.0.0\n└── gateway [\d.]+$/);
});
