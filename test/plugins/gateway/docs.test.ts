import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, test } from "vitest";
import { CLI, ROOT, until } from "../../support/project.js";
import { startGateway } from "./harness.js";

/** Each `sh` block, with the `json` block that follows it as what it must print. */
const examples = ["http", "webhooks", "access", "monitoring"].flatMap((page) => {
  const text = readFileSync(join(ROOT, `docs/${page}.md`), "utf8");
  return [...text.matchAll(/```sh\n([^`]+)```(?:\n\n```json\n([^`]+)```)?/g)].map((match) => ({
    place: `docs/${page}.md:${text.slice(0, match.index).split("\n").length}`,
    script: match[1],
    printed: match[2] && JSON.parse(match[2], (_, value) => (value === "…" ? expect.any(String) : value)),
  }));
});

let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => {
  gateway = await startGateway({}, {}, { args: ["--plugins", join(ROOT, "plugins/examples/payments")] });
});

test.each(examples)("$place works as written", async ({ script, printed }) => {
  const preamble = `set -e -o pipefail
    kernel() { "${process.execPath}" "${CLI}" "$@"; }
    curl() { command curl --silent --show-error --noproxy '*' ${printed?.status ? "" : "--fail"} "$@"; }`;
  const source = `${preamble}\n${script.replaceAll("http://127.0.0.1:7420", gateway.url)}`;
  const { id, token } = await gateway.createToken({ roles: ["admin"] });
  const shell = execa("bash", ["-c", source], { cwd: gateway.dir, env: { TOKEN: token }, reject: false });

  if (script.includes("curl -N")) {
    let output = "";
    shell.stdout.on("data", (chunk) => {
      output += chunk;
    });
    await until(() => output.includes(": listening"));
    await gateway.bus.publish("order.placed", { order: 9 });
    await expect.poll(() => output).toContain('"payload":{"order":9}');
    // Only the server ends a stream.
    await gateway.bus.call("kernel.token.revoke", { id });
  }
  const { exitCode, stdout, stderr } = await shell;
  expect(exitCode, stderr).toBe(0);
  if (printed) expect(JSON.parse(stdout)).toEqual(printed);
});
