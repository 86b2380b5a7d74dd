import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { startKernel, startProject } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startProject>>;
beforeAll(async () => {
  kernel = await startProject({});
});

const hashOf = (token) => createHash("sha256").update(token).digest("hex");
const lookUp = (token, { bus } = kernel) => bus.call("kernel.token.lookup", { hash: hashOf(token) });

test("tokens are made, listed and revoked with HTTP off", async () => {
  const flags = ["--role", "viewer", "--role", "sales", "--workspace", "acme", "--expires", "2h"];
  const { stdout: token } = await kernel.cli("token", "create", ...flags, "--name", "a\u001b[2Jb");
  expect(token).toMatch(/^busbar_[\w-]{43}$/);
  const record = await lookUp(token);
  expect(record).toMatchObject({ roles: ["viewer", "sales"], workspaces: ["acme"] });
  expect(Date.parse(record.expiresAt) - Date.parse(record.createdAt)).toBe(7_200_000);

  const { stdout: table } = await kernel.cli("token", "list");
  expect(table.split("\n")[1]).toBe(`${record.id}  viewer, sales  acme        ${record.expiresAt}  a\\u001b[2Jb`);
  expect(await kernel.json("token", "revoke", record.id)).toEqual(record);
  expect(await lookUp(token)).toBeNull();
  expect(await kernel.cli("token", "revoke", record.id)).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("No token has that id"),
  });
});

test.each([[[]], [["--role", "admin", "--expires", "30"]]])("token create %j is wrong usage", async (words) => {
  expect(await kernel.cli("token", "create", ...words)).toMatchObject({ exitCode: 2, stdout: "" });
});

test.each([
  [{}, "roles is empty"],
  [{ roles: ["admin"], workspaces: [] }, "workspaces"],
  [{ roles: ["admin"], workspaces: ["*"] }, "not a valid workspace"],
  [{ roles: ["admin"], expiresIn: 0 }, "expiresIn is 0"],
  [{ roles: ["admin"], expiresIn: "99999999999d" }, "expiresIn"],
  [{ roles: ["admin"], once: true, expiresIn: "never" }, "up to 10m"],
  [{ roles: ["admin"], plugin: "crm" }, "plugin cannot go with roles"],
  [{ plugin: "nobody" }, "nobody"],
])("%j is refused", async (order, message) => {
  await expect(kernel.bus.call("kernel.token.create", order)).rejects.toThrow(message);
});

test("a token outlives a restart, and only its hash is stored", async () => {
  const { token } = await kernel.bus.call("kernel.token.create", { roles: ["admin"], expiresIn: "never" });
  await kernel.stop();
  const files = readdirSync(join(kernel.dir, ".kernel"), { recursive: true, withFileTypes: true });
  const stored = files.filter((file) => file.isFile()).map((file) => readFileSync(join(file.parentPath, file.name)));
  expect(stored.some((bytes) => bytes.includes(hashOf(token)))).toBe(true);
  expect(stored.some((bytes) => bytes.includes(token))).toBe(false);
  expect(await lookUp(token, await startKernel(kernel.dir))).toMatchObject({ roles: ["admin"], expiresAt: null });
});
