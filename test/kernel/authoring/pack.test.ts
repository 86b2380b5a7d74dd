import { readFileSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readArchive } from "../../../kernel/catalog/archive/read-archive.js";
import { shippedFiles } from "../../../kernel/catalog/archive/shipped-files.js";
import { assertTrusted } from "../../../kernel/catalog/signature.js";
import { cli, temporaryFolder } from "../../support/project.js";
import { BASE, within } from "../catalog/archive/samples.js";

test.each(["tgz", "zip"])("keygen and pack --sign give the same %s in any folder, time and zone", async (format) => {
  const dir = temporaryFolder({
    ...within("one", BASE),
    ...within("två b", { ...BASE, ".env": "SECRET=1", "crm-0.9.0.tgz": "old" }),
  });
  utimesSync(join(dir, "one/index.js"), 1, 1);
  const { stdout: publicKey } = await cli(join(dir, "one"), ["keygen"]);
  expect(statSync(join(dir, "one/signing.key")).mode & 0o777).toBe(0o600);
  const archives = await Promise.all(
    [
      ["one", "UTC"],
      ["två b", "Asia/Tokyo"],
    ].map(async ([folder, TZ]) => {
      const out = format === "zip" ? ["--out", "out.zip"] : [];
      const { stdout } = await cli(join(dir, folder), ["pack", "--sign", "../one/signing.key", ...out], {
        env: { TZ },
      });
      expect(stdout).toBe(join(dir, folder, out[1] ?? "crm-1.0.0.tgz"));
      return readFileSync(stdout);
    }),
  );
  expect(archives[0]).toEqual(archives[1]);
  const files = await readArchive(archives[0]);
  expect([...files.keys()]).toEqual(["index.js", "plugin.sig", "plugin.yaml"]);
  expect(() => assertTrusted(files, [publicKey])).not.toThrow();
});

test("refuses to overwrite a key, to sign with a public key, and to pack what is no plugin", async () => {
  const dir = temporaryFolder({ ...within("crm", BASE), "signing.pub": "ed25519:x" });
  const results = await Promise.all(
    [["keygen"], ["pack", "crm", "--sign", "signing.pub"], ["pack"]].map((words) => cli(dir, words)),
  );
  expect(results).toMatchObject(
    ["never overwritten", "not an Ed25519 private key", "has no manifest"].map((text) => ({
      exitCode: 1,
      stderr: expect.stringContaining(text),
    })),
  );
});

test("ships node_modules without development's packages, or not at all when one is missing", async () => {
  const library = (name, dependencies = {}) => ({
    [`node_modules/${name}/package.json`]: JSON.stringify({ dependencies }),
  });
  const root = {
    "package.json": JSON.stringify({ dependencies: { used: "1", busbar: "*" }, devDependencies: { "@dev/tool": "1" } }),
  };
  const tree = {
    ...BASE,
    ...root,
    ...library("used", { shared: "1" }),
    ...library("@dev/tool", { shared: "1", helper: "1" }),
    ...library("helper"),
    ...library("busbar"),
  };
  const packagesOf = async (files, options) =>
    [...(await shippedFiles(temporaryFolder(files), options)).keys()]
      .flatMap((path) => /^node_modules\/(.*)\//.exec(path)?.[1] ?? [])
      .sort();
  expect(await packagesOf({ ...tree, ...library("shared"), ...library("vendored") })).toEqual([
    "shared",
    "used",
    "vendored",
  ]);
  expect(await packagesOf({ ...tree, ...library("shared") }, { thin: true })).toEqual([]);
  expect(await packagesOf(tree)).toEqual([]);
});

test("refuses a link that leads out of the plugin's folder", async () => {
  const dir = temporaryFolder({ ...within("crm", BASE), "crm-private/notes.txt": "x" });
  symlinkSync("../crm-private", join(dir, "crm/notes"));
  await expect(shippedFiles(join(dir, "crm"))).rejects.toThrow('"notes" is a link that leads outside');
});
