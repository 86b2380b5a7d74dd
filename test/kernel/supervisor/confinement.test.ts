import { chmodSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { plugin, ROOT, startKernel, startProject, temporaryFolder } from "../../support/project.js";

const PROBE = `{ capabilities: { "ID.probe": async ({ files }, ctx) => {
  const attempt = async (action) => { try { await action(); return "allowed"; } catch (error) { return error.code; } };
  if (typeof files === "string") fs.readFileSync(files);
  const { spawnSync } = await import("node:child_process");
  await ctx.store.put("key", 1);
  return {
    uid: process.getuid(),
    own: await attempt(() => { fs.readFileSync(new URL("plugin.yaml", import.meta.url)); fs.writeFileSync(globalThis.dataDir + "/note", "x"); fs.readFileSync(globalThis.dataDir + "/note"); }),
    files: await Promise.all(files.map((path) => attempt(() => path.endsWith("/") ? fs.readdirSync(path) : fs.readFileSync(path)))),
    spawn: await attempt(() => spawnSync("true")),
  };
} }, start(plugin) { globalThis.dataDir = plugin.dataDir; } }`;
const prober = (id) => plugin(id, { capabilities: { [`${id}.probe`]: {} } }, PROBE.replace("ID", id));

/** Asks the plugin to read every folder and file of `.kernel/` but its own data and the compiled code. */
async function probe(kernel, id) {
  const root = join(kernel.dir, ".kernel");
  const files = ["", ...readdirSync(root, { recursive: true }).map(String)]
    .filter(
      (path) =>
        !path.startsWith(`data/${id}`) && !path.startsWith("cache/code/") && !/^(broker|data\/\.).*\/./.test(path),
    )
    .map((path) => join(root, path) + (statSync(join(root, path)).isDirectory() ? "/" : ""));
  expect(files).toEqual(expect.arrayContaining([join(root, "run/connection.json"), join(root, "data/free/note")]));
  const result = await kernel.bus.call(`${id}.probe`, { files });
  return { ...result, files: [...new Set(result.files)] };
}

test("sandbox keeps a plugin out of .kernel/, and from starting processes", async () => {
  const kernel = await startProject({
    "kernel.yaml": { sandbox: ["boxed", "program"] },
    ...prober("boxed"),
    ...prober("free"),
    "plugins/program/plugin.yaml": { id: "program", version: "1.0.0", command: ["true"] },
  });
  expect(
    await kernel.bus.call("free.probe", { files: [join(kernel.dir, ".kernel/run/connection.json")] }),
  ).toMatchObject({ files: ["allowed"], spawn: "allowed" });
  expect(await probe(kernel, "boxed")).toMatchObject({
    own: "allowed",
    files: ["ERR_ACCESS_DENIED"],
    spawn: "ERR_ACCESS_DENIED",
  });
  await expect(kernel.bus.call("boxed.probe", { files: join(kernel.dir, "kernel.yaml") })).rejects.toThrow(
    /sandbox refused FileSystemRead of .*kernel.yaml/,
  );
  expect(await kernel.plugin("program")).toMatchObject({
    state: "failed",
    reason: expect.stringContaining("use runAs for this one"),
  });
  expect(statSync(join(kernel.dir, ".kernel")).mode & 0o777).toBe(0o700);
});

/** Another user must be able to reach Node and this checkout. */
const isOpen = (path) => path === "/" || ((statSync(path).mode & 0o1) !== 0 && isOpen(join(path, "..")));

test.runIf(process.getuid?.() === 0 && isOpen(ROOT) && isOpen(process.execPath))(
  "runAs keeps a plugin out of .kernel/",
  async () => {
    const dir = temporaryFolder({
      "kernel.yaml": { runAs: { guest: { uid: 61234, gid: 61234 } } },
      ...prober("guest"),
      ...prober("free"),
    });
    chmodSync(dir, 0o755);
    const kernel = await startKernel(dir);
    await kernel.bus.call("free.probe", { files: [] });
    expect(await probe(kernel, "guest")).toMatchObject({ uid: 61234, own: "allowed", files: ["EACCES"] });
  },
);
