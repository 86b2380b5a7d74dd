import { existsSync, readdirSync, readFileSync, readlinkSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { cli, plugin, records, startKernel, startProject, temporaryFolder, writeFiles } from "../../support/project.js";

const PLUGINS = {
  ...plugin(
    "vault",
    {
      capabilities: { "vault.put": {}, "vault.get": {} },
      subscribes: { "letter.*": { attempts: 1 } },
      config: { type: "object", properties: { token: { type: "string", secret: true }, colour: { type: "string" } } },
    },
    `{ capabilities: {
        "vault.put": async (value, ctx) => { await ctx.store.put("key", value); },
        "vault.get": async (_, ctx) => ({ stored: await ctx.store.get("key"), config: ctx.config }) },
      events: { "letter.*": ({ payload }) => { if (!fs.existsSync("mended")) throw new Error("no"); record({ payload }); } } }`,
  ),
  ...plugin("sleeper", { subscribes: ["waits.*"] }, `{ events: { "waits.*": ({ payload }) => record({ payload }) } }`),
  ...plugin(
    "busy",
    { subscribes: { "busy.*": { attempts: 1000, backoff: ["100ms"] } }, supervision: { hangAfter: "2s" } },
    `{ events: { "busy.*": ({ payload }) => { if (!fs.existsSync("mended")) throw new Error("again"); record({ payload }); } } }`,
  ),
};
let source: string;
let file: string;
const BUSY = Array.from({ length: 20 }, (_, index) => index);
const payloads = (dir, id) => records(dir, id).map(({ payload }) => payload);

beforeAll(async () => {
  const kernel = await startProject({
    ...PLUGINS,
    "config/vault.yaml": { colour: "red" },
    "kernel.yaml": { namespace: "shop" },
  });
  source = kernel.dir;
  file = join(temporaryFolder(), "running.tgz");
  const { bus } = kernel;
  const extra = temporaryFolder(plugin("extra", {}, "{}", "extra"));
  await kernel.json("plugin", "install", join(extra, "extra"));
  await kernel.json("config", "set", "vault", "token", "s3cret");
  await bus.call("vault.put", 42);
  await bus.publish("letter.one", "buried");
  await bus.publish("waits.one", "handled before");
  await Promise.all([kernel.deadLetters("vault", 1), kernel.recorded("sleeper", 1)]);
  await bus.call("kernel.plugin.stop", { id: "sleeper" });
  await bus.publish("waits.two", "backlog");
  writeFiles(source, { ".kernel/data/vault/notes.txt": "notes" });
  symlinkSync("/usr/bin/env", join(source, ".kernel/data/vault/link"));

  // These never succeed here, and keep moving through the streams while the backup is taken.
  await Promise.all(BUSY.map((number) => bus.publish("busy.job", number)));
  await kernel.json("backup", file);
  await kernel.stop();
});

test("a backup of a running kernel brings everything back in another folder", async () => {
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const dir = temporaryFolder({ ...PLUGINS, "plugins/vault/mended": "", "plugins/busy/mended": "" });
  expect(await cli(dir, ["restore", file])).toMatchObject({ exitCode: 0, stderr: "" });
  expect(readFileSync(join(dir, ".kernel/data/vault/notes.txt"), "utf8")).toBe("notes");
  expect(readlinkSync(join(dir, ".kernel/data/vault/link"))).toBe("/usr/bin/env");

  const kernel = await startKernel(dir);
  expect((await kernel.plugin("extra")).state).toBe("started");
  expect(await kernel.bus.call("vault.get")).toEqual({ stored: 42, config: { token: "s3cret", colour: "red" } });
  expect(await kernel.bus.call("kernel.dlq.replay", { all: true })).toMatchObject({ replayed: 1 });
  await Promise.all(["vault", "sleeper", "busy"].map(kernel.drained));
  expect(payloads(dir, "vault")).toEqual(["buried"]);
  expect(payloads(dir, "sleeper")).toEqual(["backlog"]);
  expect(new Set(payloads(dir, "busy"))).toEqual(new Set(BUSY));
  expect((await cli(dir, ["restore", file, "--force"])).stderr).toContain("Stop it, and then restore");
});

test("a restore moves existing data aside only when forced, and a damaged file changes nothing", async () => {
  const bytes = readFileSync(file);
  const dir = temporaryFolder({
    ".kernel/data/mine/file": "mine",
    "kernel.yaml": { logLevel: "warn" },
    "cut.tgz": bytes.subarray(0, bytes.length - 4),
    "other.tgz": "hello",
  });
  const restore = (...words) => cli(dir, ["restore", ...words]);
  expect((await restore(file)).stderr).toContain("already has data");
  expect((await restore("cut.tgz", "--force")).stderr).toContain("cut.tgz is damaged or incomplete");
  expect((await restore("other.tgz", "--force")).stderr).toContain("other.tgz is not a Busbar backup");
  expect(readdirSync(join(dir, ".kernel/data"))).toEqual(["mine"]);

  const { stdout, stderr } = await restore(file, "--force", "--json");
  const { replaced, kept } = JSON.parse(stdout);
  expect(readFileSync(join(replaced, "data/mine/file"), "utf8")).toBe("mine");
  expect(kept).toEqual(["kernel.yaml"]);
  expect(stderr).toContain('Set "namespace: shop"');
});

test("a stopped project is backed up without its key on request, and never over another file", async () => {
  const dir = temporaryFolder();
  const stopped = join(dir, "stopped.tgz");
  expect((await cli(source, ["backup", file])).stderr).toContain("already exists");
  expect((await cli(source, ["backup", stopped, "--no-secret-key"])).exitCode).toBe(0);
  expect((await cli(dir, ["restore", stopped])).stderr).toContain("Secret settings need their key");
  expect(existsSync(join(dir, ".kernel/secret.key"))).toBe(false);
  expect(existsSync(join(dir, ".kernel/broker/jetstream"))).toBe(true);
});
