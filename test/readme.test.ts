// Runs the README's blocks as they are written, against the package that `npm pack` makes.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, test } from "vitest";
import { cleanUp, ROOT, temporaryFolder, until, writeFiles } from "./support/project.js";

const BLOCKS = [...readFileSync(join(ROOT, "README.md"), "utf8").matchAll(/^```\w+\n([\s\S]*?)^```/gm)].map(
  ([, text]) => text,
);
const block = (words) => BLOCKS.find((text) => text.includes(words));
const linesOf = (words) => block(words).trim().split("\n");

// Without the last one, npx would fetch some other package if this one had no command.
const env = { KERNEL_HTTP: "0", npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_yes: "false" };
let dir;
const run = async (line, more = {}) => (await execa("sh", ["-c", line], { cwd: dir, env: { ...env, ...more } })).stdout;

async function start(line, more = {}) {
  const child = execa("sh", ["-c", line], { cwd: dir, env: { ...env, ...more }, reject: false, stdin: "ignore" });
  const { pid } = await until(async () => {
    const status = JSON.parse(await run("node_modules/.bin/kernel status --json"));
    return status.ready && status;
  });
  let stopped;
  const stop = () => {
    stopped ??= process.kill(pid) && child;
    return stopped;
  };
  cleanUp(stop);
  return stop;
}

beforeAll(async () => {
  dir = temporaryFolder();
  await execa("npm", ["pack", "--ignore-scripts", "--pack-destination", dir], { cwd: ROOT });
  await run(linesOf("npm install")[0].replace("/path/to/", "./"));
}, 240_000);

test("the walk through the examples", { timeout: 180_000 }, async () => {
  cpSync(join(dir, "node_modules/busbar/plugins/examples"), join(dir, "examples"), { recursive: true });
  await start("npx kernel start", { KERNEL_PLUGINS: "examples" });
  const [status, close, messages] = linesOf("chat.message.list");
  expect(await run(status)).toMatch(/invoicing +1\.0\.0 +started/);
  expect(JSON.parse(await run(close))).toMatchObject({ closed: true });
  await until(async () => (await run(messages)).includes("Deal 42 is closed"));

  const [list, mend, replay, invoices] = linesOf("dlq replay");
  await until(async () => (await run(list)).includes("The ledger is switched off"));
  await run(mend);
  expect(await run(`${replay} 2>&1`)).toMatch(/1 succeeded/);
  expect(JSON.parse(await run(invoices))).toMatchObject([{ dealId: "42", amount: 1200 }]);
  expect(await run("npx kernel console")).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/console\/#/);
});

test("a project of one's own", { timeout: 180_000 }, async () => {
  const [, scaffold, develop] = linesOf("npm install");
  await run(scaffold);
  const stop = await start(develop);
  expect(await run(`npx kernel call hello.greet '{"name": "Ada"}'`)).toContain("Hello, Ada");
  writeFiles(dir, {
    "plugins/greeter/index.ts": block("// index.ts"),
    "plugins/greeter/plugin.yaml": block("# plugin.yaml"),
    "app.mjs": block("// app.mjs"),
  });
  await until(async () => (await run(`npx kernel call greeter.greet '{"name": "Ada"}'`)) === '"Hello, Ada"');
  await stop();
  expect(await run("node app.mjs")).toBe("Hello, Ada");
});
