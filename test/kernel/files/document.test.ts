import { expect, test } from "vitest";
import { parseDocument } from "../../../kernel/files/document.js";
import { nearest } from "../../../kernel/files/suggest.js";
import { decodeText } from "../../../kernel/files/text.js";
import { SAVED_FORMS } from "./saved-forms.js";

test.each(Object.entries(SAVED_FORMS))("a file saved with %s gives the same value", (_, save) => {
  const text = decodeText(save("name: Zoë 🙂\nlist:\n  - 1\n"), "a.yaml");
  expect(parseDocument(text, "a.yaml").value).toEqual({ name: "Zoë 🙂", list: [1] });
});

test("a legacy code page is refused with its line, not guessed", () => {
  expect(() => decodeText(Buffer.from("a: 1\nname: Zoë\n", "latin1"), "a.yaml")).toThrow(
    /^a.yaml:2: .*Save the file as UTF-8/,
  );
});

test("locates fields in YAML and JSON, and falls back to the field around", () => {
  const yaml = parseDocument("a: 1\nb:\n  c:\n    - x\n    - y\n", "a.yaml");
  expect([yaml.locate(["b", "c", 1]), yaml.locate(["b", "absent"])]).toEqual(["a.yaml:5", "a.yaml:2"]);
  expect(parseDocument('{\n\t"a": 1,\n\t"b": {\n\t\t"c": 2\n\t}\n}', "a.json").locate(["b", "c"])).toBe("a.json:4");
});

test.each([
  ["a: 1\na: 2\n", /^f:2: .*Remove one/],
  ["a:\n\tb: 1\n", /^f:2: .*Indent with spaces/],
  ["a: 1\nb: *.created\n", /^f:2: .*put quotes/],
  ["a: &loop\n  b: *loop\n", /^f:2: \*loop refers to itself/],
  ["a: 1\n---\nb: 2\n", /^f:2: .*Remove the ---/],
])("refuses %j with a line and a remedy", (text, message) => {
  expect(() => parseDocument(text, "f")).toThrow(message);
});

test("refuses aliases that multiply without end", () => {
  const levels = Array.from({ length: 12 }, (_, level) => `k${level + 1}: &k${level + 1} [${`*k${level},`.repeat(9)}]`);
  expect(() => parseDocument(`k0: &k0 [x]\n${levels.join("\n")}`, "f")).toThrow(/^f: Excessive alias/);
});

test("suggests only plausible words, nearest first", () => {
  expect(nearest("crm.deal.clos", ["chat.send", "crm.deal.closed", "crm.deal.close"])).toEqual([
    "crm.deal.close",
    "crm.deal.closed",
  ]);
  expect(nearest("x", ["y", "version"])).toEqual([]);
});

test.each([
  ["id:\u00a0crm\nversion: 1\n", "f:1: The line has a no-break space"],
  ["mail:\n\u00a0\u00a0host: a\n", "f:2: The line has a no-break space"],
  ["```yaml\nid: crm\n```\n", "f:1: The line is a Markdown code fence"],
  ['// mine\n{\n  "id": "crm"\n}\n', "f:1: A comment cannot start with a slash"],
])("names the slip in %j", (text, message) => {
  expect(() => parseDocument(text, "f")).toThrow(message);
});
