import { createHash } from "node:crypto";
import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { create } from "tar";
import { expect, test } from "vitest";
import { downloadRelease } from "../../../kernel/broker/download.js";
import { cleanUp, cli, temporaryFolder } from "../../support/project.js";

const NAME = `nats-server-v2.14.0-${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}.tar.gz`;

async function serveRelease(sums) {
  const cwd = temporaryFolder({ "release/nats-server": "the binary" });
  const archive = create({ cwd, gzip: true, sync: true }, ["release"]).read();
  const files = { [`/${NAME}`]: archive, "/SHA256SUMS": sums(createHash("sha256").update(archive).digest("hex")) };
  const server = createServer((request, response) => response.end(files[request.url])).listen(0, "127.0.0.1");
  await once(server, "listening");
  cleanUp(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

test("a release that matches SHA256SUMS is unpacked", async () => {
  const folder = temporaryFolder();
  await downloadRelease(join(folder, "nats-server"), await serveRelease((sum) => `00  other.zip\n${sum}  ${NAME}\n`));
  expect(readdirSync(folder)).toEqual(["nats-server"]);
  expect(readFileSync(join(folder, "nats-server"), "utf8")).toBe("the binary");
  expect(statSync(join(folder, "nats-server")).mode & 0o100).toBeTruthy();
});

test("one that does not is refused, and leaves nothing", async () => {
  const folder = temporaryFolder();
  const url = await serveRelease(() => `${"0".repeat(64)}  ${NAME}\n`);
  await expect(downloadRelease(join(folder, "nats-server"), url)).rejects.toThrow("does not match SHA256SUMS");
  expect(readdirSync(folder)).toEqual([]);
});

test("an old server is refused by name and version", async () => {
  const dir = temporaryFolder({ old: "#!/bin/sh\necho 'nats-server: v2.9.10'\n" });
  chmodSync(join(dir, "old"), 0o755);
  const result = await cli(dir, ["start", "--http", "off"], { env: { KERNEL_NATS_SERVER: join(dir, "old") } });
  expect(result).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/KERNEL_NATS_SERVER.*2\.9\.10.*2\.12 or later/),
  });
});
