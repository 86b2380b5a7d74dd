import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { compileSchema, validatorSource } from "../../../kernel/catalog/schemas.js";

function load(schema) {
  const module = { exports: undefined };
  new Function("module", "require", validatorSource(schema))(module, (name) => {
    expect(name).toMatch(/^(ajv\/dist\/runtime\/\w+|ajv-formats\/dist\/formats)$/);
    return createRequire(import.meta.url)(name);
  });
  return module.exports;
}

const TUPLE = { type: "array", prefixItems: [{ type: "string" }], items: false };

test.each([
  ["draft-07", { $schema: "http://json-schema.org/draft-07/schema#", items: [{ type: "string" }] }, ["a"], [1]],
  [
    "2019-09",
    { $schema: "https://json-schema.org/draft/2019-09/schema", dependentRequired: { a: ["b"] } },
    { a: 1, b: 1 },
    { a: 1 },
  ],
  ["2020-12", { $schema: "https://json-schema.org/draft/2020-12/schema", ...TUPLE }, ["a"], ["a", "b"]],
  ["2020-12 that does not say so", TUPLE, ["a"], [1]],
  ["formats", { type: "string", format: "date-time", minLength: 2 }, "2024-02-29T00:00:00Z", "2023-02-29T00:00:00Z"],
  ["references", { $defs: { n: { items: { $ref: "#/$defs/n" }, type: "array" } }, $ref: "#/$defs/n" }, [[[]]], [[1]]],
  ["annotations", { enum: [{ a: 1 }], secret: true, "x-type": 1, example: 1, widget: "large" }, { a: 1 }, { a: 2 }],
])("checks %s", (_, schema, good, bad) => {
  for (const validate of [load(schema), compileSchema(schema)])
    expect([validate(good), validate(bad)]).toEqual([true, false]);
});

test.each([
  [{ $schema: "http://json-schema.org/draft-04/schema#" }, /^draft-04 is not supported/],
  [{ $schema: "http://json-schema.org/draft-07/schema#", unevaluatedProperties: false }, /not part of draft-07/],
  [{ properties: { a: { requird: ["b"] } } }, /Did you mean required\?/],
  [{ properties: { a: { secrt: true } } }, /Did you mean secret\?/],
  [{ type: "string", format: "emial" }, /unknown format "emial"/],
  [{ $ref: "other.json" }, /other.json/],
  [{ $async: true }, /\$async/],
])("refuses %j", (schema, message) => {
  expect(() => validatorSource(schema)).toThrow(message);
});

test("two schemas may share an $id", () => {
  const [text, number] = ["string", "number"].map((type) => load({ $id: "urn:busbar:test", type }));
  expect([text("a"), number("a")]).toEqual([true, false]);
});

test("changes data only when asked to, and reports every error", () => {
  const schema = { type: "object", properties: { a: { type: "number" }, b: { default: 2 } }, required: ["b"] };
  const data = { a: "1" };
  const validate = load(schema);
  expect([validate(data), validate.errors.length, data]).toEqual([false, 2, { a: "1" }]);
  expect([compileSchema(schema, { useDefaults: true, coerceTypes: true })(data), data]).toEqual([true, { a: 1, b: 2 }]);
});
