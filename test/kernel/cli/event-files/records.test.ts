import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { holdsArray, readRecords } from "../../../../kernel/cli/event-files/records.js";
import { Splitter } from "../../../../kernel/cli/event-files/splitter.js";
import { temporaryFolder } from "../../../support/project.js";

async function read(content, name = "events.json") {
  const path = join(temporaryFolder({ [name]: content }), name);
  const records = [];
  for await (const { line, text } of readRecords(path, await holdsArray(path, name)))
    records.push([line, JSON.parse(text)]);
  return records;
}

const LINES = '{"a":"é😀"}\r\n\r\n2\r\n';

test.each([
  ["UTF-8 with a mark", Buffer.from(`\ufeff${LINES}`)],
  ["UTF-16LE", Buffer.from(`\ufeff${LINES}`, "utf16le")],
  ["UTF-16BE with no mark", Buffer.from(LINES, "utf16le").swap16()],
  ["carriage returns alone", LINES.replaceAll("\n", "")],
  ["an array", '[{"a":"é😀"}\n,\n2]'],
])("%s is read, with line numbers", async (_name, content) => {
  expect(await read(content)).toEqual([
    [1, { a: "é😀" }],
    [3, 2],
  ]);
});

test("lines that are arrays are not taken for one array", async () => {
  expect(await read("[1,2]\n[3]\n")).toEqual([
    [1, [1, 2]],
    [2, [3]],
  ]);
  expect(await read("[1,2]\n", "events.jsonl")).toEqual([[1, [1, 2]]]);
  expect(await read("[1,2]\n")).toEqual([
    [1, 1],
    [1, 2],
  ]);
  expect(await read("[ ]")).toEqual([]);
});

test.each([
  ["[\n1,\n2,\n]", 4, "a comma stands before no record"],
  ["[\n{}\n{}]", 3, "a comma is missing"],
  ["[\n{},\n{}", 3, "cut short"],
  ['{}\n{"a":1\n{}\n', 2, "has no end"],
  ["{},\n{}\n", 1, "JSON Lines does not allow"],
  [Buffer.from(`${"{}\r\n".repeat(30_000)}"café"\n`, "latin1"), 30_001, "not valid UTF-8"],
])("a fault of layout names its line (%#)", async (content, line, message) => {
  await expect(read(content)).rejects.toMatchObject({ line, message: expect.stringContaining(message) });
});

test("any values come out as they went in, wherever the text is cut", () => {
  fc.assert(
    fc.property(fc.array(fc.jsonValue()), fc.boolean(), fc.nat(2), fc.nat(), (values, isArray, indent, cut) => {
      const write = (value) => JSON.stringify(value, null, indent);
      const text = isArray ? write(values) : values.map(write).join("\n");
      const splitter = new Splitter(isArray);
      const at = cut % (text.length + 1);
      const records = [...splitter.take(text.slice(0, at)), ...splitter.take(text.slice(at)), ...splitter.end()];
      expect(write(records.map((record) => JSON.parse(record.text)))).toBe(write(values));
    }),
  );
});
