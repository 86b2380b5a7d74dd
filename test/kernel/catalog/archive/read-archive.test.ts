import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../../../kernel/catalog/archive/plugin-files.js";
import { readArchive } from "../../../../kernel/catalog/archive/read-archive.js";
import { writeTgz, writeZip } from "../../../../kernel/catalog/archive/write-archive.js";
import { BASE, filesOf, tar, textsOf, tgz, within, zip } from "./samples.js";

const link = (linkpath) => ({ type: "SymbolicLink", linkpath });
const WRAPPED = within("crm", BASE);

/** Whatever the input, the result is a clear refusal or paths that stay inside. Returns whether it was accepted. */
async function isSafelyRead(bytes) {
  const result = await readArchive(bytes).catch((error) => error);
  if (result instanceof Error) expect(result.message).toMatch(/^(It|The entry|The archive) .*\. [A-Z].*\.$/s);
  else
    for (const path of result.keys())
      for (const part of path.split(/[/\\]/)) expect(["", ".", ".."]).not.toContain(part);
  return !(result instanceof Error);
}

describe.each([
  ["zip", zip, writeZip],
  ["tgz", tgz, writeTgz],
])("a %s", (_, build, write) => {
  test("may wrap one folder, and carry macOS's clutter", async () => {
    const plugin = { ...BASE, "données/é.txt": "x" };
    const clutter = { "__MACOSX/mon crm/._plugin.yaml": "?", ".DS_Store": "?", "._mon crm": "?" };
    for (const entries of [plugin, within(".", plugin), { ...within("mon crm", plugin), ...clutter }]) {
      expect(textsOf(await readArchive(await build(entries)))).toEqual(plugin);
    }
  });

  test("has its inner links turned into copies", async () => {
    const files = await readArchive(
      await build({ ...BASE, "lib/a.js": "a", "lib/b.js": link("a.js"), alias: link("lib") }),
    );
    expect(textsOf(files)).toEqual({ ...BASE, "lib/a.js": "a", "lib/b.js": "a", "alias/a.js": "a", "alias/b.js": "a" });
  });

  test.each([
    [{ "../evil.js": "x" }, "leads outside"],
    [{ "crm/a/../../../evil.js": "x" }, "leads outside"],
    [{ "crm\\..\\..\\evil.js": "x" }, "leads outside"],
    [{ "/tmp/evil.js": "x" }, "leads outside"],
    [{ "C:/evil.js": "x" }, "leads outside"],
    [{ "../crm-evil/index.js": "x" }, "leads outside"],
    [{ "crm-evil/index.js": "x" }, "lies outside the plugin's folder"],
    [{ "crm/out": link("/tmp") }, "is a link that leads outside"],
    [{ "crm/out": link("../crm-evil") }, "is a link that leads outside"],
    [{ "crm/out/evil.js": "x", "crm/out": link("..") }, "lies below a file or a link"],
    [{ "crm/loop": link("loop") }, "in a circle"],
    [{ "crm/gone": link("absent") }, "link to nothing"],
    [{ "crm/./index.js": "other" }, "appears twice"],
    [{ "crm/a\u001b[2J": "x" }, "control character"],
  ])("with %j is refused", async (entries, message) => {
    await expect(readArchive(await build({ ...WRAPPED, ...entries }))).rejects.toThrow(message);
  });

  test("that has no manifest, or is cut short, is refused", async () => {
    await expect(readArchive(await build({ "index.js": "" }))).rejects.toThrow("It has no manifest");
    await expect(readArchive((await build(BASE)).subarray(0, -12))).rejects.toThrow("damaged");
  });

  test("is written the same in any order, and read back whole", async () => {
    const files = filesOf({ ...BASE, [`${"long é/".repeat(40)}name.txt`]: "x", empty: "" });
    files.set("run.sh", { data: Buffer.from("#!/bin/sh"), executable: true });
    const archive = await write(files);
    expect(await write(new Map([...files].reverse()))).toEqual(archive);
    expect(await readArchive(archive)).toEqual(files);
  });

  test("with random names and links never yields a path outside", async () => {
    const path = fc
      .array(fc.constantFrom("..", ".", "", "a", "b", "crm", "\\", "C:"), { minLength: 1, maxLength: 4 })
      .map((parts) => parts.join("/"));
    const entries = fc.dictionary(
      path.map((name) => `crm/${name}`),
      fc.oneof(fc.constant("x"), path.filter(Boolean).map(link)),
      { maxKeys: 3 },
    );
    let accepted = 0;
    const property = fc.asyncProperty(entries, async (extra) => {
      if (await isSafelyRead(await build({ ...WRAPPED, ...extra }))) accepted += 1;
    });
    await fc.assert(property, { seed: 5, numRuns: 250 });
    expect(accepted).toBeGreaterThan(20);
  });
});

test("damaged bytes give a clear refusal or a safe result", async () => {
  const samples = [await zip(WRAPPED), tar(WRAPPED), tgz(WRAPPED)];
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(
    fc.constantFrom(...samples),
    edits,
    fc.option(fc.nat(2000)),
    async (sample, changes, length) => {
      const bytes = Buffer.from(sample);
      for (const [position, value] of changes) bytes[position % bytes.length] = value;
      await isSafelyRead(bytes.subarray(0, length ?? undefined));
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 900 });
});

test("refuses devices, hard links that lead outside, and what is no archive", async () => {
  await expect(readArchive(tgz({ ...BASE, pipe: { type: "FIFO" } }))).rejects.toThrow('"pipe" is of type FIFO');
  await expect(readArchive(tgz({ ...BASE, out: { type: "Link", linkpath: "../x" } }))).rejects.toThrow("leads outside");
  await expect(readArchive(Buffer.from("<html>Not found</html>"))).rejects.toThrow("not a .zip or .tgz");
  await expect(readArchive(gzipSync(tgz(BASE)))).rejects.toThrow("compressed twice");
});

test("enforces the limits, whatever an archive claims", async () => {
  await expect(readArchive(Buffer.alloc(LIMITS.archiveBytes + 1))).rejects.toThrow("limit of 64MB");
  await expect(readArchive(tgz({ ...BASE, big: { size: LIMITS.unpackedBytes } }))).rejects.toThrow("limit of 256MB");
  const megabyte = gzipSync(Buffer.alloc(2 ** 20));
  await expect(readArchive(Buffer.concat(Array(1000).fill(megabyte)))).rejects.toThrow("limit of 256MB");

  const copies = Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`copy${index}`, link("big")]));
  await expect(readArchive(tgz({ ...BASE, big: "x".repeat(2 ** 20), ...copies }))).rejects.toThrow("limit of 256MB");
  const emptyFile = tar({ a: "" }).subarray(0, 512);
  await expect(readArchive(Buffer.concat(Array(LIMITS.files + 1).fill(emptyFile)))).rejects.toThrow(
    "limit of 50000 files",
  );

  const liar = await zip({ "plugin.yaml": "x".repeat(100_000) });
  liar.writeUInt32LE(10, liar.indexOf("PK\x01\x02") + 24);
  await expect(readArchive(liar)).rejects.toThrow("too many bytes");
});
