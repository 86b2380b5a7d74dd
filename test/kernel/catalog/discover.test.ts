import { existsSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writeTgz } from "../../../kernel/catalog/archive/write-archive.js";
import { discover, readPlugin } from "../../../kernel/catalog/discover.js";
import { InstallStore } from "../../../kernel/catalog/install/store.js";
import { generateKeys, signFiles } from "../../../kernel/catalog/signature.js";
import { loadSettings } from "../../../kernel/project/load-settings.js";
import { plugin, temporaryFolder, writeFiles } from "../../support/project.js";
import { SAVED_FORMS } from "../files/saved-forms.js";
import { BASE, filesOf, textsOf, tgz, within, zip } from "./archive/samples.js";

const find = (dir, extra = []) => discover(loadSettings({ dir }, {}), extra);
const at = (id, folder) => plugin(id, {}, "{}", folder);

test("finds plugins at any depth, once each, and not in hidden folders or other plugins", async () => {
  const dir = temporaryFolder({
    ...at("deep", "plugins/équipe un/x/deep"),
    ...at("inner", "plugins/équipe un/x/deep/fixtures/inner"),
    ...at("hidden", "plugins/.old/hidden"),
    ...at("library", "plugins/node_modules/library"),
    ...at("linked", "elsewhere/linked"),
    ...at("single", "single"),
    ...at("unlisted", "unlisted"),
    ...at("shipped", "plugins/shipped"),
    "plugins/café bar/plugin.yaml": "id: [",
    "kernel.yaml": { plugins: ["plugins", "single", "plugins/équipe un"] },
  });
  for (const [name, target] of Object.entries({
    link: "../elsewhere/linked",
    up: "..",
    self: "self",
    gone: "absent",
  })) {
    symlinkSync(target, join(dir, "plugins", name));
  }
  const entries = await find(dir, [readPlugin(join(dir, "plugins/shipped"), dir, "built-in")]);
  expect(entries.map(({ id, origin, problems }) => [id, origin, problems.length])).toEqual([
    ["cafe-bar", "folder", 1],
    ["linked", "folder", 0],
    ["deep", "folder", 0],
    ["single", "folder", 0],
    ["shipped", "built-in", 0],
  ]);
});

test("only the default folder may be missing", async () => {
  expect(await find(temporaryFolder())).toEqual([]);
  await expect(find(temporaryFolder({ "kernel.yaml": { plugins: "plugns" } }))).rejects.toThrow(
    "plugns does not exist",
  );
});

describe("enabled.txt and disabled.txt", () => {
  const disabledWith = async (lists) => {
    const entries = await find(
      temporaryFolder({ ...plugin("a"), ...plugin("b"), ...plugin("c"), ...within("plugins", lists) }),
    );
    return Object.fromEntries(entries.filter(({ disabled }) => disabled).map(({ id, disabled }) => [id, disabled]));
  };

  test.each(Object.entries(SAVED_FORMS))("are read when saved with %s", async (_, save) => {
    const disabled = await disabledWith({ "disabled.txt": save("a\n# b\n  c # für später\n") });
    expect(disabled).toEqual({ a: "Listed in plugins/disabled.txt.", c: "Listed in plugins/disabled.txt." });
  });

  test("enabled.txt wins, unless it names nobody", async () => {
    expect(await disabledWith({ "enabled.txt": "a\nb\n", "disabled.txt": "a\n" })).toEqual({
      c: "Not listed in plugins/enabled.txt.",
    });
    expect(Object.keys(await disabledWith({ "enabled.txt": "# a\n", "disabled.txt": "b\n" }))).toEqual(["b"]);
  });

  test("a line that is no id is an error, so that nothing runs by mistake", async () => {
    await expect(disabledWith({ "disabled.txt": "c\na, b\n" })).rejects.toThrow(
      'plugins/disabled.txt:2: "a, b" is not a plugin id',
    );
  });
});

test("loads dropped archives, and a bad one blocks only itself", async () => {
  const dir = temporaryFolder({
    "plugins/crm.ZIP": await zip(within("crm", BASE)),
    "plugins/evil.tgz": tgz({ ...BASE, "../../../../../evil.js": "x" }),
    "plugins/typo.tar.gz": tgz({ ...BASE, "plugin.yaml": "id: other\nversion: 1\nmian: a\n" }),
  });
  const [crm, evil, typo] = await find(dir);
  expect(crm).toMatchObject({ id: "crm", origin: "archive", file: "plugins/crm.ZIP/plugin.yaml", problems: [] });
  expect(existsSync(join(crm.dir, "index.js"))).toBe(true);
  expect(evil.problems[0]).toMatch(/^plugins\/evil.tgz is refused. .* leads outside/);
  expect(typo.problems[0]).toMatch(/^plugins\/typo.tar.gz\/plugin.yaml:3: mian/);
  expect(readdirSync(dir, { recursive: true }).filter((path) => path.endsWith("evil.js"))).toEqual([]);
  expect(statSync(join(dir, ".kernel")).mode & 0o777).toBe(0o700);
  expect(await find(dir)).toEqual([crm, evil, typo]);
});

test("an installed version replaces the folder's, under the folder's list", async () => {
  const dir = temporaryFolder({ ...plugin("crm", { version: "0.9.0" }), "plugins/disabled.txt": "crm" });
  const store = new InstallStore(dir);
  const current = await store.import(filesOf(BASE), { source: "upload" });
  expect(await find(dir)).toMatchObject([{ origin: "folder" }]);
  await store.activate("crm", { current });
  expect(await find(dir)).toMatchObject([
    { origin: "installed", manifest: { version: "1.0.0" }, disabled: expect.any(String) },
  ]);
  writeFiles(dir, { ".kernel/installed/crm/state.json": "{" });
  expect((await find(dir))[0].problems[0]).toContain("state.json cannot be read");
});

describe("with trustedKeys", () => {
  const keys = generateKeys();
  const sign = (texts, key = keys) => textsOf(signFiles(filesOf(texts), key.privateKey, "key"));
  const signed = sign({ ...BASE, "data.txt": "1" });
  const { "data.txt": _, ...shortened } = signed;
  const forged = sign({ ...BASE, "index.js": "other" }, generateKeys());
  const trust = { "kernel.yaml": { trustedKeys: [generateKeys().publicKey, keys.publicKey] } };

  test.each([
    ["signed", signed, undefined],
    ["unsigned", BASE, "It is not signed"],
    ["altered", { ...signed, "index.js": "other" }, '"index.js" was altered'],
    ["padded", { ...signed, "node_modules/x/index.js": "" }, '"node_modules/x/index.js" was added'],
    ["shortened", shortened, '"data.txt" was removed'],
    ["signed by a stranger", forged, "not in trustedKeys"],
    [
      "signed in a trusted key's name",
      { ...forged, "plugin.sig": forged["plugin.sig"].replace(/ed25519:[\w-]+/, keys.publicKey) },
      "not a valid signature",
    ],
    ["signed with nonsense", { ...BASE, "plugin.sig": "null" }, "not a valid signature"],
  ])("a plugin that is %s is judged alike as a folder and an archive", async (_, texts, message) => {
    const entries = await find(
      temporaryFolder({ ...trust, ...within("plugins/crm", texts), "plugins/crm.tgz": await writeTgz(filesOf(texts)) }),
    );
    const verdict = { id: "crm", problems: message ? [expect.stringContaining(message)] : [] };
    expect(entries).toMatchObject([verdict, verdict]);
  });

  test("what was unpacked earlier is checked again, and built-in plugins are exempt", async () => {
    const dir = temporaryFolder({ ...trust, "plugins/crm.tgz": await writeTgz(filesOf(signed)), ...at("own", "own") });
    writeFiles((await find(dir))[0].dir, { "index.js": "other" });
    const entries = await find(dir, [readPlugin(join(dir, "own"), dir, "built-in")]);
    expect(entries.map(({ problems }) => problems)).toEqual([[expect.stringContaining("was altered")], []]);
  });
});
