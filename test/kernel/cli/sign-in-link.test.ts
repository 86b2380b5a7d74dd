import { execa } from "execa";
import { expect, test } from "vitest";
import { CLI, cleanUp, cli, startProject, temporaryFolder, until } from "../../support/project.js";

const LINK = /(http:\/\/127\.0\.0\.1:\d+)\/console\/#token=(busbar_[\w-]{43})/;

async function exchange(text) {
  const [, url, token] = LINK.exec(text);
  const headers = { "content-type": "application/json" };
  return (
    await fetch(`${url}/api/token/exchange`, { method: "POST", headers, body: JSON.stringify({ token }) })
  ).json();
}

// The options are those of util-linux's script, which lends the kernel a terminal.
test.runIf(process.platform === "linux")(
  "on a terminal, start prints a link, and keeps it out of the log",
  async () => {
    const dir = temporaryFolder();
    const command = `exec "${process.execPath}" "${CLI}" start --http 0`;
    const terminal = execa("script", ["--quiet", "--command", command, "/dev/null"], { cwd: dir, reject: false });
    cleanUp(async () => {
      terminal.stdin.write("\x03");
      await terminal;
    });
    let screen = "";
    terminal.stdout.on("data", (chunk) => {
      screen += chunk;
    });
    await until(() => LINK.test(screen));
    expect(await exchange(screen)).toMatchObject({ roles: ["admin"] });
    const { stdout: log } = await cli(dir, ["logs"]);
    expect(log).toContain("Ready");
    expect(log).not.toContain("busbar_");
  },
);

test("piped, start makes no link; console makes one for a role, or says why it cannot", async () => {
  const kernel = await startProject({}, { http: 0 });
  expect(await exchange((await kernel.cli("console", "--role", "viewer")).stdout)).toMatchObject({ roles: ["viewer"] });
  expect(await kernel.bus.call("kernel.token.list")).toHaveLength(1);
  expect(kernel.output()).not.toContain("busbar_");

  await kernel.bus.call("kernel.plugin.stop", { id: "console" });
  expect(await kernel.cli("console")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("kernel plugin start console"),
  });
});

test("without HTTP, the console does not run", async () => {
  const kernel = await startProject({});
  expect((await kernel.status()).plugins).toEqual([]);
  expect(await kernel.cli("console")).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("--http PORT") });
});
