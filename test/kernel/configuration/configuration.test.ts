import { readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { cli, plugin, startKernel, temporaryFolder, until, writeFiles } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startKernel>>;
let env: Record<string, string>;
const SECRET = 'hunter2-"very"-secret';
const text = (fallback) => ({ type: "string", default: fallback });
const read = (workspace = "default") => kernel.bus.call("mail.read", {}, { workspace });

beforeAll(async () => {
  const properties = {
    a: text("schema"),
    b: text("schema"),
    cName: text("schema"),
    d: text("schema"),
    e: text("schema"),
    code: text("0"),
    port: { type: "integer", default: 25 },
    smtp: { type: "object", properties: { password: { type: "string", secret: true } } },
  };
  const dir = temporaryFolder({
    ...plugin(
      "mail",
      { config: { type: "object", properties }, capabilities: { "mail.read": {} } },
      `{
      capabilities: { "mail.read": (_, ctx) => { ctx.log.info(ctx.config, "settings"); console.log(ctx.config.smtp?.password); return ctx.config; } },
      configChanged: (_, change) => record(change) }`,
    ),
    ...plugin("strict", {
      config: {
        type: "object",
        required: ["user", "token"],
        properties: { user: { type: "string" }, token: { type: "string" } },
      },
    }),
    "config/mail.yaml": "b: file\ncName: file\nd: file\ne: file\ncode: 007\n",
  });
  env = {
    KERNEL_CONFIG_MAIL_C_NAME: "env",
    KERNEL_CONFIG_MAIL_D: "env",
    KERNEL_CONFIG_MAIL_E: "env",
    KERNEL_SECRET_KEY_FILE: join(temporaryFolder(), "key"),
  };
  kernel = await startKernel(dir, { env });
});

test("each layer beats those below it, with no restart, and the hook gets the old and the new", async () => {
  await kernel.bus.call("kernel.config.set", { id: "mail", values: { d: "set", e: "set" } });
  await kernel.cli("config", "set", "mail", "e", "workspace", "--workspace", "acme");
  expect(await read("acme")).toEqual({
    a: "schema",
    b: "file",
    cName: "env",
    d: "set",
    e: "workspace",
    code: "007",
    port: 25,
  });
  expect((await read("globex")).e).toBe("set");
  expect(kernel.records("mail")).toMatchObject([
    { workspace: "default", previous: { d: "env" }, current: { d: "set" } },
    { workspace: "acme", previous: { e: "set" }, current: { e: "workspace" } },
  ]);
  await kernel.cli("config", "unset", "mail", "d");
  expect((await kernel.cli("config", "get", "mail", "d")).stdout).toBe("env");
  expect((await kernel.plugin("mail")).restarts).toBe(0);
});

test.each([
  [["port", "many"], "port must be integer"],
  [["port", "9007199254740993"], "port must be integer"],
  [["prot", "1"], "Did you mean port?"],
])("a wrong value is refused: %j", async (words, message) => {
  expect(await kernel.cli("config", "set", "mail", ...words)).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining(message),
  });
  expect((await read()).port).toBe(25);
});

test("a changed file applies by itself, and a wrong one is reported while the last good settings stay", async () => {
  writeFiles(kernel.dir, { "config/mail.yaml": "port: 587\n" });
  await until(async () => (await read()).port === 587);
  writeFiles(kernel.dir, { "config/mail.yaml": "b: x\nport: many\n" });
  await expect
    .poll(async () => (await kernel.status()).warnings)
    .toEqual([expect.stringContaining("config/mail.yaml:2: port must be integer")]);
  expect(await read()).toMatchObject({ port: 587, b: "schema" });
  writeFiles(kernel.dir, { "config/mail.yaml": "" });
  await until(async () => (await read()).port === 25);
});

test("missing settings block a plugin, and it starts once the last is set", async () => {
  expect(await kernel.plugin("strict")).toMatchObject({
    state: "blocked",
    reason: expect.stringContaining('"kernel config set strict user VALUE"'),
  });
  await kernel.cli("config", "set", "strict", "user", "12345");
  expect((await kernel.plugin("strict")).reason).toMatch(/^The setting token/);
  await kernel.cli("config", "set", "strict", "token", "true");
  await kernel.reaches("strict", "started");
  expect(await kernel.json("config", "get", "strict")).toEqual({ user: "12345", token: "true" });
});

test("a secret reaches the plugin, and is in no output and no file; without its key the plugin says so", async () => {
  const set = await cli(kernel.dir, ["config", "set", "mail", "smtp.password", "-", "--json"], {
    input: `${SECRET}\n`,
  });
  expect(JSON.parse(set.stdout).smtp).toEqual({ password: "********" });
  expect((await read()).smtp.password).toBe(SECRET);
  await until(() => kernel.output().includes('"msg":"********"'));
  await kernel.stop();
  expect(kernel.output()).not.toContain("hunter2");
  const files = readdirSync(join(kernel.dir, ".kernel"), { recursive: true }).map((name) =>
    join(kernel.dir, ".kernel", name),
  );
  const contents = files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file, "latin1"));
  expect([
    contents.some((each) => each.includes("$secret")),
    contents.some((each) => each.includes("hunter2")),
  ]).toEqual([true, false]);

  renameSync(env.KERNEL_SECRET_KEY_FILE, `${env.KERNEL_SECRET_KEY_FILE}.away`);
  kernel = await startKernel(kernel.dir, { env });
  expect(await kernel.plugin("mail")).toMatchObject({
    state: "blocked",
    reason: expect.stringMatching(/smtp\.password cannot be decrypted.*is missing/),
  });
  await kernel.cli("config", "set", "mail", "smtp.password", "another one");
  await kernel.reaches("mail", "started");
  expect(await read("acme")).toMatchObject({ e: "workspace", smtp: { password: "another one" } });
});
