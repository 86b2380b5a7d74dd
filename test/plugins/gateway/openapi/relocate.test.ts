import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { relocateSchema } from "../../../../plugins/gateway/openapi/relocate.js";

const TREE = {
  $id: "https://example.com/tree",
  type: "object",
  $defs: { name: { $anchor: "name", type: "string" }, size: { $id: "size", type: "integer" } },
  properties: {
    default: { $ref: "#/$defs/name" },
    anchored: { $ref: "#name" },
    absolute: { $ref: "https://example.com/tree#/$defs/name" },
    size: { $ref: "size" },
    child: { $ref: "#" },
    $id: { const: { $ref: "#/data" } },
  },
};

test.each([
  [{ default: "a", anchored: "a", absolute: "a", size: 1, child: { child: {} }, $id: { $ref: "#/data" } }, true],
  [{ default: 1 }, false],
  [{ anchored: 1 }, false],
  [{ absolute: 1 }, false],
  [{ size: "a" }, false],
  [{ child: { child: 1 } }, false],
  [{ $id: 1 }, false],
])("two copies in one document judge %j as the original does", (value, isValid) => {
  const ajv = new Ajv2020({ strict: false });
  const properties = { a: relocateSchema(TREE, "#/properties/a"), b: relocateSchema(TREE, "#/properties/b") };
  expect(ajv.validate(TREE, value)).toBe(isValid);
  expect(ajv.validate({ properties }, { b: value })).toBe(isValid);
});
