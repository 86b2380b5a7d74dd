import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { sha256 } from "../../../../kernel/catalog/archive/plugin-files.js";
import { readArchive } from "../../../../kernel/catalog/archive/read-archive.js";
import {
  canonicalSource,
  displaySource,
  fetchSource,
  updateSource,
} from "../../../../kernel/catalog/install/sources.js";
import { InstallStore } from "../../../../kernel/catalog/install/store.js";
import { generateKeys, signFiles } from "../../../../kernel/catalog/signature.js";
import { checkTrust } from "../../../../kernel/catalog/trust.js";
import { temporaryFolder } from "../../../support/project.js";
import { BASE, filesOf, textsOf, tgz } from "../archive/samples.js";
import { startServer } from "./loopback.js";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer();
  for (const [name, value] of Object.entries(server.npmVariables(temporaryFolder()))) vi.stubEnv(name, value);
  return vi.unstubAllEnvs;
});

test("tells paths, URLs and packages apart", () => {
  const dir = temporaryFolder({ "crm/plugin.yaml": "" });
  const paths = ["crm", "./absent", "absent.zip", "plugins/absent", "--registry=x"];
  expect(paths.map((text) => canonicalSource(text, dir))).toEqual(paths.map((text) => join(dir, text)));
  expect(["chat", "@a/b@^1", "npm:crm"].map((text) => canonicalSource(text, dir))).toEqual([
    "npm:chat",
    "npm:@a/b@^1",
    "npm:crm",
  ]);
  expect(["npm:a@1.0.0", "npm:a@^1.0.0"].map(updateSource)).toEqual(["npm:a", "npm:a@^1.0.0"]);
  expect(displaySource("https://me:secret@example.com/a.tgz?token=secret")).toBe("https://example.com/a.tgz");
});

test("downloads with a login and a redirect, and checks the checksum", async () => {
  const dir = temporaryFolder();
  const archive = tgz(BASE);
  server.routes.set("/crm.tgz", archive).set("/latest", (request, response) => {
    response
      .writeHead(request.headers.authorization === `Basic ${btoa("me:p@ss")}` ? 302 : 401, { location: "/crm.tgz" })
      .end();
  });
  const address = `${server.url.replace("//", "//me:p%40ss@")}/latest`;
  expect(textsOf(await fetchSource(address, dir, sha256(archive).toUpperCase()))).toEqual(BASE);
  await expect(fetchSource(address, dir, "0".repeat(64))).rejects.toThrow(`Its SHA-256 is ${sha256(archive)}`);
  await expect(fetchSource(`${server.url}/latest`, dir)).rejects.toThrow("the server answered 401");
});

test("stops a download that never ends, and reports one that breaks off", async () => {
  server.routes.set("/endless", (_, response) =>
    response.on("drain", () => response.write(Buffer.alloc(2 ** 20))).write(Buffer.alloc(2 ** 20)),
  );
  server.routes.set("/broken", (_, response) => response.write("PK", () => response.destroy()));
  await expect(fetchSource(`${server.url}/endless`, temporaryFolder())).rejects.toThrow("limit of 64MB");
  await expect(fetchSource(`${server.url}/broken`, temporaryFolder())).rejects.toThrow("The download failed");
});

test("fetches an npm spec, and refuses one that is not from a registry", async () => {
  const dir = temporaryFolder();
  for (const version of ["1.2.0", "2.0.0"])
    server.publish({ name: "@acme/crm", version }, { ...BASE, "version.txt": version });
  expect(textsOf(await fetchSource("npm:@acme/crm@^1", dir))["version.txt"]).toBe("1.2.0");
  await expect(fetchSource("npm:absent", dir)).rejects.toThrow(/npm pack failed: .*404/);
  await expect(fetchSource("npm:a@file:../b", dir)).rejects.toThrow("not a package of a registry");
  expect(readdirSync(join(dir, ".kernel/cache/installing"))).toEqual([]);
});

test("a thin plugin gets its locked dependencies with no script run, and stays signed and exportable", async () => {
  const dir = temporaryFolder();
  const scripts = { preinstall: `touch ${dir}/ran`, postinstall: `touch ${dir}/ran`, prepare: `touch ${dir}/ran` };
  const { tarball, integrity } = server.publish(
    { name: "greeting", version: "1.0.0", scripts },
    { "index.js": "locked" },
  );
  server.publish({ name: "greeting", version: "1.1.0", scripts }, { "index.js": "newest" });
  const packages = {
    "node_modules/greeting": { version: "1.0.0", resolved: tarball, integrity, hasInstallScript: true },
  };
  const texts = {
    ...BASE,
    ".npmrc": "ignore-scripts=false\n",
    "package.json": JSON.stringify({
      scripts,
      dependencies: { greeting: "^1", busbar: "*" },
      devDependencies: { absent: "1" },
    }),
    "package-lock.json": JSON.stringify({ lockfileVersion: 3, packages: { "": {}, ...packages } }),
  };
  const { privateKey, publicKey } = generateKeys();
  const files = signFiles(filesOf(texts), privateKey, "key");
  const store = new InstallStore(dir);
  const release = await store.import(files, { source: "upload" });
  const entry = await checkTrust(store.entry(release), [publicKey]);
  expect(readFileSync(join(entry.dir, "node_modules/greeting/index.js"), "utf8")).toBe("locked");
  expect([entry.problems, existsSync(join(dir, "ran"))]).toEqual([[], false]);
  expect(await readArchive(await store.export(release))).toEqual(files);
});

test.each([
  [{ absent: "1" }, /npm install failed: .*404/],
  [{ local: "file:../local" }, /local does not come from a registry/],
])("the dependencies %j fail the import and leave nothing", async (dependencies, message) => {
  const dir = temporaryFolder();
  const files = filesOf({ ...BASE, "package.json": JSON.stringify({ dependencies }) });
  await expect(new InstallStore(dir).import(files, { source: "upload" })).rejects.toThrow(message);
  expect(readdirSync(join(dir, ".kernel"), { recursive: true })).toEqual(["cache", "cache/installing"]);
});
