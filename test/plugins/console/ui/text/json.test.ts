import fc from "fast-check";
import { expect, test } from "vitest";
import { hasUnsafeInteger, indent, stringify, TypedJson } from "../../../../../plugins/console/ui/text/json.js";

test("indenting agrees with JSON.stringify", () => {
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 8 }), (value) => {
      expect(indent(JSON.stringify(value))).toBe(JSON.stringify(value, null, 2));
    }),
  );
});

test("an integer beyond 2^53 keeps its digits, when shown and when sent", () => {
  const text = '{"id":9007199254740993}';
  expect(indent(text)).toBe('{\n  "id": 9007199254740993\n}');
  expect(stringify({ ids: ["1"], after: undefined, payload: new TypedJson(text, "It") })).toBe(
    `{"ids":["1"],"payload":${text}}`,
  );
  expect([text, '{"id":"9007199254740993"}', "9007199254740991"].map(hasUnsafeInteger)).toEqual([true, false, false]);
});

test("text that is not one JSON value is shown as it is, and is not sent", () => {
  expect(indent("not, json")).toBe("not, json");
  expect(() => new TypedJson('1,"all":true', "The payload")).toThrow("The payload is not valid JSON");
});
