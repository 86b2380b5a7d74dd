import { createHash, randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { cli, plugin, startKernel, temporaryFolder, writeFiles } from "../../support/project.js";
import { tgz, within, zip } from "../catalog/archive/samples.js";
import { startServer } from "../catalog/install/loopback.js";
import { archive, release } from "../catalog/install/releases.js";

let kernel: Awaited<ReturnType<typeof startKernel>>;
let server: Awaited<ReturnType<typeof startServer>>;

const install = (files) => kernel.bus.call("kernel.plugin.install", { source: archive(files) });
const checksum = (bytes) => createHash("sha256").update(bytes).digest("hex");
const stored = (id) => readdirSync(join(kernel.dir, ".kernel/installed", id));
const failure = (text) => ({ exitCode: 1, stderr: expect.stringContaining(text) });

beforeAll(async () => {
  server = await startServer();
  const dir = temporaryFolder({
    ...within("plugins/local", release("local", "1.0.0")),
    ...plugin("needy", { dependencies: { base: "^1" } }),
  });
  kernel = await startKernel(dir, { env: server.npmVariables(temporaryFolder()) });
});

test("installs a folder, shows what it and its upgrade ask for, and describes it", async () => {
  const work = temporaryFolder({
    ...within("mein plügin", release("crm", "1.0.0", { calls: ["mail.send"] })),
    "crm.zip": await zip({
      ...within("crm-1.1", release("crm", "1.1.0", { calls: ["mail.send", "kernel.logs"], env: ["HOME"] })),
      "crm-1.1/README.md": "# Deals\n",
      "__MACOSX/crm-1.1/._index.ts": "resource fork",
    }),
  });
  const run = (...words) => cli(work, ["plugin", ...words, "--dir", kernel.dir]);
  expect((await run("install", "mein plügin")).stdout).toBe(
    "crm 1.0.0: started\nIt asks for:\n  calls       mail.send",
  );

  expect((await run("install", "crm.zip", "--dry-run")).stdout).toContain("crm 1.1.0 would replace 1.0.0.");
  expect(await kernel.bus.call("crm.version")).toBe("1.0.0");
  const { stdout } = await run("install", "crm.zip");
  expect(stdout).toMatch(/^crm 1.0.0 -> 1.1.0: started\n/);
  expect(stdout).toMatch(/New since 1.0.0:\n {2}env +HOME\n {2}privileged +kernel.logs .*$/);
  expect(await kernel.bus.call("crm.version")).toBe("1.1.0");

  expect(await kernel.bus.call("kernel.plugin.info", { id: "crm" })).toMatchObject({
    version: "1.1.0",
    origin: "installed",
    source: join(work, "crm.zip"),
    previous: { version: "1.0.0", source: join(work, "mein plügin") },
    manifest: { id: "crm" },
    permissions: { calls: ["mail.send"], privileged: ["kernel.logs"] },
    readme: "# Deals\n",
  });
  expect((await run("info", "crm")).stdout).toMatch(/previous +1.0.0[\s\S]*mail.send[\s\S]*# Deals$/);
  expect(await run("info", "crn")).toMatchObject(failure("Did you mean crm?"));
});

test("a bad upgrade leaves the old version serving, and no debris", async () => {
  await install(release("steady", "1.0.0"));
  const [{ pids }, before] = [await kernel.plugin("steady"), stored("steady")];
  const next = release("steady", "2.0.0");
  const outside = join(temporaryFolder(), "escaped");
  expect(await kernel.cli("plugin", "install", archive({ "index.ts": "" }))).toMatchObject(failure("has no manifest"));
  for (const [files, message] of [
    [{ ...next, "../escaped": "x" }, "leads outside"],
    [{ ...next, [outside]: "x" }, "leads outside"],
    [{ ...within("steady", next), "steady-evil/index.ts": "x" }, "lies outside"],
    [{ ...next, link: { type: "SymbolicLink", linkpath: "../../.." } }, "leads outside"],
    [{ ...next, "plugin.yaml": "id: steady\nverison: 2.0.0\n" }, "plugin.tgz/plugin.yaml:2: verison"],
    [{ ...next, "index.ts": "\nexport default {" }, /index.ts:2:\d+/],
    [release("steady", "2.0.0", { dependencies: { absent: "1" } }), "absent"],
  ])
    await expect(install(files)).rejects.toThrow(message);

  expect([(await kernel.plugin("steady")).pids, await kernel.bus.call("steady.version")]).toEqual([pids, "1.0.0"]);
  expect([stored("steady"), readdirSync(join(kernel.dir, ".kernel/cache/installing"))]).toEqual([before, []]);
  expect(existsSync(outside)).toBe(false);
  expect(readdirSync(kernel.dir, { recursive: true }).filter((path) => path.includes("escaped"))).toEqual([]);
  expect(await kernel.cli("plugin", "rollback", "steady")).toMatchObject(failure("has no previous version"));
});

test("a singleton is not stopped for an upgrade that does not compile, and comes back after one that crashes", async () => {
  await install(release("single", "1.0.0", { singleton: true }));
  const { pids } = await kernel.plugin("single");
  await expect(install({ ...release("single", "2.0.0", { singleton: true }), "index.ts": "{" })).rejects.toThrow(
    "1.0.0 serves on",
  );
  expect((await kernel.plugin("single")).pids).toEqual(pids);
  const crashing = release("single", "2.0.0", { singleton: true }, "start() { process.exit(3); }");
  await expect(install(crashing)).rejects.toThrow("1.0.0 serves on");
  expect(await kernel.bus.call("single.version")).toBe("1.0.0");
});

test("dependents start with their provider, go on through its upgrade, and keep it in their range", async () => {
  expect((await kernel.plugin("needy")).reason).toContain("base");
  await install(release("base", "1.0.0"));
  const { pids } = await kernel.reaches("needy", "started");
  await install(release("base", "1.1.0"));
  await install(release("base", "1.2.0"));
  expect(await kernel.cli("plugin", "install", archive(release("base", "2.0.0")))).toMatchObject(
    failure("needy needs base ^1"),
  );
  expect([(await kernel.plugin("needy")).pids, await kernel.bus.call("base.version")]).toEqual([pids, "1.2.0"]);
  expect(stored("base")).toHaveLength(3);

  expect(await kernel.json("plugin", "uninstall", "base")).toMatchObject({ blocked: ["needy"], remains: null });
  expect(await kernel.plugin("needy")).toMatchObject({ state: "blocked", pids: [] });
  expect(existsSync(join(kernel.dir, ".kernel/installed/base"))).toBe(false);
});

test("a first version that crashes fails the command, and an upgrade mends it", async () => {
  const broken = release("shaky", "1.0.0", {}, `init() { throw new Error("no database"); }`);
  expect(await kernel.cli("plugin", "install", archive(broken))).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining("no database"),
  });
  expect(await install(release("shaky", "1.0.1"))).toMatchObject({ state: "started", replaces: "1.0.0" });
});

test("an install replaces a plugin of the plugins folder, whose files are never touched", async () => {
  const rollBack = () => kernel.bus.call("kernel.plugin.rollback", { id: "local" });
  await install(release("local", "2.0.0"));
  expect((await kernel.bus.call("kernel.plugin.info", { id: "local" })).previous).toEqual({
    version: "1.0.0",
    source: null,
  });
  expect([(await rollBack()).version, await kernel.bus.call("local.version")]).toEqual(["1.0.0", "1.0.0"]);
  expect([(await rollBack()).version, await kernel.bus.call("local.version")]).toEqual(["2.0.0", "2.0.0"]);

  expect((await kernel.cli("plugin", "uninstall", "local", "--purge")).stderr).toContain("plugins/local is left");
  expect(await kernel.plugin("local")).toMatchObject({ state: "disabled", version: "1.0.0" });
  expect(existsSync(join(kernel.dir, "plugins/local/index.ts"))).toBe(true);
  expect(await install(release("local", "3.0.0"))).toMatchObject({ state: "started" });
});

test("uninstalling makes dead letters of the backlog, and keeps the data unless it purges", async () => {
  const files = (text) => ({
    ...release(
      "keeper",
      "1.0.0",
      { subscribes: ["note.taken"] },
      `events: { "note.taken": async () => {} },
       async start({ store }) { const runs = ((await store.get("runs")) ?? 0) + 1; await store.put("runs", runs); record({ runs }); }`,
    ),
    "defaults/rules.txt": text,
  });
  const rules = join(kernel.dir, ".kernel/data/keeper/rules.txt");
  await install(files("first"));
  expect(readFileSync(rules, "utf8")).toBe("first");
  writeFileSync(rules, "edited");
  await kernel.bus.call("kernel.plugin.stop", { id: "keeper" });
  await kernel.bus.publish("note.taken", {});
  await kernel.bus.call("kernel.plugin.uninstall", { id: "keeper" });
  expect([(await kernel.status()).deadLetters, await kernel.plugin("keeper")]).toEqual([1, undefined]);

  await install(files("second"));
  expect(readFileSync(rules, "utf8")).toBe("edited");
  await kernel.bus.call("kernel.plugin.uninstall", { id: "keeper" });
  await kernel.bus.call("kernel.plugin.uninstall", { id: "keeper", purge: true });
  await install(files("third"));
  expect(readFileSync(rules, "utf8")).toBe("third");
  expect(kernel.records("keeper").map(({ runs }) => runs)).toEqual([1, 2, 1]);
  await expect(kernel.bus.call("kernel.plugin.uninstall", { id: "../.." })).rejects.toThrow("There is no plugin");
});

test("an archive larger than a call is uploaded in chunks", async () => {
  const bytes = tgz({ ...release("bulky", "1.0.0"), "model.bin": randomBytes(1_200_000).toString("base64") });
  const send = (input) => kernel.bus.call("kernel.plugin.upload", input);
  let upload: string | undefined;
  for (let offset = 0; offset < bytes.length; offset += 2 ** 19)
    ({ upload } = await send({ upload, offset, data: bytes.toString("base64", offset, offset + 2 ** 19) }));
  await expect(send({ upload, offset: 0, data: "AAAA" })).rejects.toThrow(`${bytes.length} bytes have arrived`);
  await expect(send({ upload, data: "data:application/zip;base64,AAAA" })).rejects.toThrow("not base64");
  await expect(send({ upload: "../x", data: "AAAA" })).rejects.toMatchObject({ code: "NOT_FOUND" });

  const finish = (input) => kernel.bus.call("kernel.plugin.install", { upload, sha256: checksum(bytes), ...input });
  await expect(finish({ source: "x.tgz" })).rejects.toThrow("either source or upload");
  expect(await finish({ dryRun: true })).toMatchObject({ id: "bulky", changed: false, replaces: null });
  expect(await finish()).toMatchObject({ id: "bulky", changed: true, state: "started" });
  await expect(finish()).rejects.toThrow("Upload the archive again");
  await expect(kernel.bus.call("kernel.plugin.update", { id: "bulky" })).rejects.toThrow("was uploaded");
});

test("a download is checked against its checksum, and so must its update be", async () => {
  const [first, second] = [tgz(release("web", "1.0.0")), tgz(release("web", "1.1.0"))];
  const source = `${server.url}/web.tgz?token=hush`;
  server.routes.set("/web.tgz", first);
  const refused = await kernel.cli("plugin", "install", source, "--sha256", checksum(second));
  expect(refused).toMatchObject(failure(`Its SHA-256 is ${checksum(first)}`));
  expect(refused.stderr).not.toContain("hush");
  expect((await kernel.cli("plugin", "install", source, "--sha256", "abc")).exitCode).toBe(2);
  await kernel.json("plugin", "install", source, "--sha256", checksum(first));
  expect(await kernel.bus.call("kernel.plugin.update", { id: "web" })).toMatchObject({ changed: false });

  server.routes.set("/web.tgz", second);
  expect(await kernel.cli("plugin", "update", "web")).toMatchObject(failure("needs one too"));
  await kernel.json("plugin", "update", "web", "--sha256", checksum(second));
  expect(await kernel.bus.call("web.version")).toBe("1.1.0");
});

test("a thin plugin from a registry gets its dependencies, and is updated from there", async () => {
  server.publish({ name: "greeting", version: "1.0.0" }, { "index.js": `module.exports = "hello";` });
  const publish = (version) => {
    const files = release("thin", version, {}, "start() { record({ greeting }); }");
    server.publish(
      { name: "@acme/thin", version, dependencies: { greeting: "^1" } },
      { ...files, "index.ts": `import greeting from "greeting";\n${files["index.ts"]}` },
    );
  };
  publish("1.0.0");
  expect(await kernel.json("plugin", "install", "@acme/thin@^1")).toMatchObject({ id: "thin", state: "started" });
  expect(kernel.records("thin")).toMatchObject([{ greeting: "hello" }]);

  publish("1.1.0");
  publish("2.0.0");
  const folder = temporaryFolder(release("tracked", "1.0.0"));
  await kernel.bus.call("kernel.plugin.install", { source: folder });
  writeFiles(folder, release("tracked", "1.10.0"));
  expect((await kernel.cli("plugin", "outdated")).stdout).toMatch(
    /thin +1.0.0 +1.1.0 +npm:@acme\/thin@\^1\ntracked +1.0.0 +1.10.0/,
  );
  await kernel.cli("plugin", "update");
  expect([await kernel.bus.call("thin.version"), await kernel.bus.call("tracked.version")]).toEqual([
    "1.1.0",
    "1.10.0",
  ]);
});

test("schemas in draft-07 and 2020-12 are enforced, and draft-04 is refused by name", async () => {
  const drafted = (version, input) => release("drafts", version, { capabilities: { "drafts.version": { input } } });
  await expect(install(drafted("4.0.0", { $schema: "http://json-schema.org/draft-04/schema#" }))).rejects.toThrow(
    "draft-04 is not supported",
  );
  for (const [version, input] of [
    ["7.0.0", { $schema: "http://json-schema.org/draft-07/schema#", items: [{ const: "7.0.0" }] }],
    ["20.0.0", { $schema: "https://json-schema.org/draft/2020-12/schema", prefixItems: [{ const: "20.0.0" }] }],
  ]) {
    await install(drafted(version, input));
    expect(await kernel.bus.call("drafts.version", [version])).toBe(version);
    await expect(kernel.bus.call("drafts.version", [0])).rejects.toMatchObject({ code: "INVALID_INPUT" });
  }
});
