import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJson } from "../../../../plugins/gateway/requests/json.js";

const parse = (text, depth = 64) => parseJson(Buffer.from(text), depth);

test("agrees with JSON.parse on whatever JSON.stringify writes", () => {
  fc.assert(
    fc.property(fc.json({ maxDepth: 5 }), (text) => {
      expect(parse(text)).toEqual(JSON.parse(text));
    }),
  );
});

test.each(["9007199254740993", "-9007199254740993", "9007199254740993.0", "123456789012345678901234567890", "1e999"])(
  "refuses %s by name",
  (number) => {
    expect(() => parse(`{"a":"\\"","lines":[1,{"id":${number}}]}`)).toThrow(`lines.1.id is ${number}, which`);
  },
);

test.each(["9007199254740991", "9007199254740992", '"9007199254740993"', "0.12345678901234568", "6.02e+23"])(
  "keeps %s",
  (text) => {
    expect(JSON.stringify(parse(text))).toBe(text);
  },
);

test("counts depth outside strings only", () => {
  expect(parse('[[{"a":"[[[\\"[[["}],[[]]]', 3)).toHaveLength(2);
  expect(() => parse('["\\\\",[[[]]]]', 3)).toThrow("more than 3 levels");
});

test("skips a byte order mark, and refuses bytes that are not UTF-8", () => {
  expect(parse("\uFEFF[1]")).toEqual([1]);
  expect(() => parse([0x22, 0xff, 0x22])).toThrow("not valid UTF-8");
});
