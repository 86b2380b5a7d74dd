import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, isAlive, plugin, startKernel, startProject, temporaryFolder, until } from "../../../support/project.js";
import { tgz, within } from "../archive/samples.js";
import { archive, release } from "./releases.js";

test("choices, lists, dropped archives and installs outlive a restart, and a missing plugin can be uninstalled", async () => {
  let kernel = await startProject({
    ...plugin("listed"),
    ...plugin("unlisted"),
    ...plugin("chosen"),
    ...plugin("leaving", { subscribes: ["bell.rung"] }, `{ events: { "bell.rung": async () => {} } }`),
    "plugins/dropped.tgz": tgz(release("dropped", "1.0.0")),
    "plugins/enabled.txt": "# production\r\nlisted\r\nleaving\r\ndropped\r\ncrm\r\n",
    "plugins/disabled.txt": "dropped\n",
  });
  await kernel.json("plugin", "disable", "listed");
  await kernel.json("plugin", "enable", "chosen");
  for (const version of ["1.0.0", "2.0.0"])
    await kernel.bus.call("kernel.plugin.install", { source: archive(release("crm", version)) });
  await kernel.stop();
  rmSync(join(kernel.dir, "plugins/leaving"), { recursive: true });

  kernel = await startKernel(kernel.dir);
  expect((await kernel.status()).plugins.map(({ id, version, state }) => `${id} ${version} ${state}`)).toEqual([
    "chosen 1.0.0 started",
    "crm 2.0.0 started",
    "dropped 1.0.0 started",
    "listed 1.0.0 disabled",
    "unlisted 1.0.0 disabled",
  ]);
  expect(await kernel.bus.call("kernel.plugin.rollback", { id: "crm" })).toMatchObject({ version: "1.0.0" });

  await kernel.bus.publish("bell.rung", {});
  await expect.poll(async () => (await kernel.status()).warnings.join()).toContain("kernel plugin uninstall leaving");
  await kernel.json("plugin", "uninstall", "leaving");
  await expect.poll(() => kernel.status()).toMatchObject({ deadLetters: 1, warnings: [] });
});

test("a kill during an install leaves a whole version, and the next start clears the rest", async () => {
  let kernel = await startProject({});
  const data = Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`data/${index}.txt`, "x"]));
  const list = (path) => readdirSync(join(kernel.dir, ".kernel", path), { recursive: true });
  await kernel.bus.call("kernel.plugin.install", { source: archive(release("crm", "1.0.0")) });
  const before = list("installed");

  const killWhen = async (files, condition) => {
    const { broker } = await kernel.status();
    kernel.bus.call("kernel.plugin.install", { source: archive(files) }).catch(() => {});
    await until(condition);
    kernel.child.kill("SIGKILL");
    await kernel.stop();
    await until(() => !isAlive(broker.pid));
    kernel = await startKernel(kernel.dir);
    expect(await kernel.bus.call("crm.version")).toBe("1.0.0");
    expect(list("installed")).toEqual(before);
  };
  const hanging = release("crm", "2.0.0", {}, "start() { record({}); return new Promise(() => {}); }");
  await killWhen({ ...hanging, ...data }, () => list("cache/installing").length > 20 || list("installed").length > 20);
  expect(list("cache").filter((path) => path.startsWith("installing"))).toEqual([]);
  const earlier = kernel.records("crm").length;
  await killWhen(hanging, () => kernel.records("crm").length > earlier);
  expect(await kernel.json("plugin", "install", archive(release("crm", "2.0.0")))).toMatchObject({ state: "started" });
});

test("with trustedKeys, only what that key has signed is installed", async () => {
  const work = temporaryFolder(within("crm", release("crm", "1.0.0")));
  const key = (await cli(work, ["keygen"])).stdout;
  const signed = (await cli(work, ["pack", "crm", "--sign", "signing.key"])).stdout;
  const kernel = await startProject({ "kernel.yaml": { trustedKeys: [key] } });
  const { dir } = await kernel.json("plugin", "install", signed).then(() => kernel.json("plugin", "info", "crm"));

  const signature = { "plugin.sig": readFileSync(join(dir, "plugin.sig"), "utf8") };
  for (const [files, message] of [
    [release("crm", "2.0.0"), "is not signed"],
    [{ ...release("crm", "2.0.0"), ...signature }, "was altered"],
    [{ ...release("crm", "1.0.0"), ...signature, "extra.js": "" }, "was added"],
  ])
    await expect(kernel.bus.call("kernel.plugin.install", { source: archive(files) })).rejects.toThrow(message);
  expect(await kernel.bus.call("crm.version")).toBe("1.0.0");
});
