import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { cli, plugin, ROOT, temporaryFolder } from "../../support/project.js";

test("a new plugin passes check, the type check and its own test", async () => {
  const dir = join(temporaryFolder({ "mön projet/package.json": "{}" }), "mön projet");
  const vitest = join(ROOT, "node_modules/vitest");
  mkdirSync(join(dir, "node_modules"));
  symlinkSync(ROOT, join(dir, "node_modules/busbar"));
  symlinkSync(vitest, join(dir, "node_modules/vitest"));

  expect((await cli(dir, ["new", "com.example.hello"])).stdout).toBe("plugins/com.example.hello");
  expect((await cli(dir, ["check"])).stdout).toBe("Checked 1 plugin: no problems, no warnings.");
  await cli(dir, ["types"]);
  expect(
    (await execa(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc")], { cwd: dir, reject: false }))
      .stdout,
  ).toBe("");
  const words = [join(vitest, "vitest.mjs"), "run", "--reporter=json"];
  const { stdout } = await execa(process.execPath, words, { cwd: dir });
  expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 1, numFailedTests: 0 });
});

test("an id that is taken, reserved or no id is refused", async () => {
  const dir = temporaryFolder(plugin("crm", {}, "{}", "plugins/sales"));
  const results = await Promise.all(["crm", "kernel", "../up"].map((id) => cli(dir, ["new", id])));
  expect(results).toMatchObject([
    { exitCode: 1, stderr: expect.stringContaining("plugins/sales/plugin.yaml already has the id") },
    { exitCode: 2, stderr: expect.stringContaining("reserved") },
    { exitCode: 2, stderr: expect.stringContaining("not a plugin id") },
  ]);
});
