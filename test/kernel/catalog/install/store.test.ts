import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readArchive } from "../../../../kernel/catalog/archive/read-archive.js";
import { InstallStore } from "../../../../kernel/catalog/install/store.js";
import { temporaryFolder, writeFiles } from "../../../support/project.js";
import { BASE, filesOf } from "../archive/samples.js";

const add = (store, version) =>
  store.import(filesOf({ ...BASE, "plugin.yaml": `id: crm\nversion: ${version}\n` }), { source: "upload" });

test("keeps the current and the previous release, and nothing once uninstalled", async () => {
  const dir = temporaryFolder();
  const store = new InstallStore(dir);
  const [, previous, current] = [await add(store, 1), await add(store, 2), await add(store, 3)];
  expect(store.list()).toEqual([]);
  await store.activate("crm", { current, previous });
  await store.prune();
  expect([store.list(), store.get("crm")]).toEqual([["crm"], { current, previous }]);
  expect(readdirSync(join(dir, ".kernel/installed/crm"))).toHaveLength(3);
  expect([current, previous].map((release) => store.entry(release).manifest.version)).toEqual(["3.0.0", "2.0.0"]);
  await store.activate("crm", {});
  await store.prune();
  expect(readdirSync(join(dir, ".kernel/installed"))).toEqual([]);
});

test("an exported release is the same release in another project", async () => {
  const [here, there] = [new InstallStore(temporaryFolder()), new InstallStore(temporaryFolder())];
  const release = await add(here, 1);
  expect(await there.import(await readArchive(await here.export(release)), { source: release.source })).toEqual(
    release,
  );
});

test("deletes nothing of a plugin whose record it cannot read", async () => {
  const dir = temporaryFolder();
  const store = new InstallStore(dir);
  const release = await add(store, 1);
  writeFiles(dir, { ".kernel/installed/crm/state.json": '{"format":99}' });
  await store.prune();
  expect(() => store.get("crm")).toThrow("it has format 99");
  expect(store.entry(release).problems).toEqual([]);
});
