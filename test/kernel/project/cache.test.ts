import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { plugin, startKernel, startProject, writeFiles } from "../../support/project.js";

const answering = (answer) =>
  plugin("p", { capabilities: { "p.ask": {} } }, `{ capabilities: { "p.ask": () => ${answer} } }`);

test("a start drops the compiled code of earlier versions", async () => {
  const first = await startProject(answering(1));
  const modules = () => readdirSync(join(first.dir, ".kernel/cache/code")).filter((name) => name.endsWith(".mjs"));
  writeFiles(first.dir, answering(2));
  await first.bus.call("kernel.plugin.restart", { id: "p" });
  await first.stop();
  expect(modules()).toHaveLength(2);
  const second = await startKernel(first.dir);
  expect([await second.bus.call("p.ask"), modules().length]).toEqual([2, 1]);
});
