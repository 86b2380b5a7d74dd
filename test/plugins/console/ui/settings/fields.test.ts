import { expect, test } from "vitest";
import { changesOf, fieldsOf, textOf } from "../../../../../plugins/console/ui/settings/fields.js";
import { stringify } from "../../../../../plugins/console/ui/text/json.js";

const schema = {
  definitions: { server: { properties: { host: { type: "string" }, port: { type: "integer" } }, required: ["host"] } },
  allOf: [{ properties: { tls: { type: "boolean" } } }],
  properties: {
    smtp: { $ref: "#/definitions/server" },
    accounts: { type: "array", items: { properties: { password: { secret: true } } } },
  },
};
const fields = fieldsOf(schema, { smtp: { host: "mail" }, accounts: [{ password: "********" }], extra: [1] });

test("references and nested objects become fields, and a list that holds a secret is write-only", () => {
  expect(fields.map((field) => [field.name, field.kind, field.required, field.secret, textOf(field)])).toEqual([
    ["tls", "choice", false, false, ""],
    ["smtp.host", "text", true, false, "mail"],
    ["smtp.port", "number", false, false, ""],
    ["accounts", "json", false, true, ""],
    ["extra", "json", false, false, "[\n  1\n]"],
  ]);
});

test("only edited fields are sent, each in its type, and an emptied one is unset", () => {
  const changes = (edits) => stringify(changesOf(fields, new Map(Object.entries(edits))));
  expect(changes({ tls: "false", "smtp.host": "25", "smtp.port": "25", extra: "" })).toBe(
    '{"values":{"tls":false,"smtp.host":"25","smtp.port":25},"unset":["extra"]}',
  );
  expect(() => changes({ "smtp.port": "many" })).toThrow("smtp.port is not a number");
});

test("a schema that contains itself has an end", () => {
  const names = fieldsOf({ properties: { next: { $ref: "#" } } }, {}).map(({ name }) => name);
  expect(names).toEqual([expect.stringMatching(/^(next\.)+next$/)]);
});
