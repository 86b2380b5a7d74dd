import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkManifest, MANIFEST_SCHEMA_FILE } from "../../../kernel/catalog/manifest.js";
import { readPlugin } from "../../../kernel/catalog/read-plugin.js";
import { isKey, isName, isPattern } from "../../../proto/keys.js";
import { SUBSCRIPTION_DEFAULTS, SUPERVISION_DEFAULTS } from "../../../proto/manifest.js";
import { temporaryFolder, writeFiles } from "../../support/project.js";
import { SAVED_FORMS } from "../files/saved-forms.js";

const HEAD = "id: crm\nversion: 1.0.0\n";
const FULL = `id: com.example.crm
version: 1.10
name: Café
requires: 1
dependencies: { contacts: 2.10, ledger: "[1.0,2.0)", any: }
conflicts:
  legacy: [1.0,1.10]
provides: [customers]
capabilities:
  crm.deal.close: { kind: command, input: { type: object, required: [dealId] } }
  crm.deal.list:
calls: [contacts.person.*, $http]
publishes: [crm.deal.closed]
subscribes:
  chat.>: { attempts: 3, backoff: [100ms, 1.5s], timeout: 2m }
  mail.*:
http:
  GET /deals/{id}: { permission: crm.deal.read }
assets: [./ui/]
menu: [{ title: Deals, page: ui/index.html }]
supervision: { hangAfter: 5s, maxMemory: 512MB }
`;
const SCHEMA = JSON.parse(readFileSync(MANIFEST_SCHEMA_FILE, "utf8"));

function read(content, name = "plugin.yaml", others = { "p/index.js": "" }) {
  const dir = temporaryFolder({ [`p/${name}`]: content, ...others });
  return readPlugin(join(dir, "p"), dir, "folder");
}

test("expands every short form, and keeps versions as they were written", () => {
  const { manifest, problems } = read(FULL);
  expect(problems).toEqual([]);
  expect(manifest).toMatchObject({
    version: "1.10.0",
    requires: "1",
    main: "index.js",
    dependencies: { contacts: "2.10", ledger: "[1.0,2.0)", any: "*" },
    conflicts: { legacy: "[1.0,1.10]" },
    provides: { customers: "1.10.0" },
    capabilities: {
      "crm.deal.close": { kind: "command" },
      "crm.deal.list": { kind: "query", idempotent: false, order: 0 },
    },
    publishes: { "crm.deal.closed": { private: false } },
    subscribes: {
      "chat.>": { attempts: 3, backoff: [100, 1500], timeout: 120_000, concurrency: 64 },
      "mail.*": SUBSCRIPTION_DEFAULTS,
    },
    http: { "GET /deals/{id}": { public: false } },
    assets: ["ui"],
    supervision: { ...SUPERVISION_DEFAULTS, hangAfter: 5000, maxMemory: 512 * 2 ** 20 },
  });
  expect(checkManifest(manifest, "again").manifest).toEqual(manifest);
});

test("1.10 is never 1.1, in JSON or in an object", () => {
  expect(read('{ "id": "a", "version": 1.10 }', "plugin.json").manifest.version).toBe("1.10.0");
  expect(checkManifest({ id: "a", version: 1.1 }, "host").problems).toEqual([
    expect.stringContaining("Put it in quotes"),
  ]);
});

test.each(Object.entries(SAVED_FORMS))("reads a manifest saved with %s", (_, save) => {
  expect(read(save(FULL)).manifest).toEqual(read(FULL).manifest);
});

test("splits a command at spaces outside quotes, and needs no entry file for it", () => {
  const { manifest, problems } = read(`${HEAD}command: python3 "my app.py" --name='a b' $HOME\n`, "plugin.yml", {});
  expect([manifest.command, problems]).toEqual([["python3", "my app.py", "--name=a b", "$HOME"], []]);
});

test.each([
  ["capabilites: {}", ":3: capabilites is not a known key. Did you mean capabilities?"],
  ["subscribes:\n  a.b:\n    atempts: 3", ":5: subscribes.a.b.atempts is not a known key. Did you mean attempts?"],
  ["subscribes:\n  a.>.b:", ':4: "a.>.b" in subscribes must be a key'],
  [
    "subscribes:\n  a:\n    backoff:\n      - 1s\n      - soon",
    ':7: subscribes.a.backoff.1 must be a duration such as 500ms, 30s or 5m, but is "soon"',
  ],
  ["supervision: { hangAfter: 0s }", "must be between 1ms and 24d"],
  ["supervision: { maxMemory: 512 }", "must be a size of 1MB or more"],
  ['instances: "2"', "Remove the quotes"],
  ["instances: two", ':3: instances must be a whole number, but is "two"'],
  ["dependencies: { a: newest }", "dependencies.a must be a range"],
  ['dependencies: { a: "[2.0,1.0]" }', "dependencies.a must be a range"],
  ["dependencies:\n  a: >=1.0.0", "put quotes around"],
  ["capabilities: [kernel.status]", "is under kernel., which is reserved"],
  ["capabilities: [__proto__]", "is reserved"],
  ["capabilities: [crm.*]", "must be letters"],
  ["publishes: [kernel.plugin.started]", "is under kernel., which is reserved"],
  [
    "capabilities:\n  a:\n    input: { type: objekt }",
    ":5: capabilities.a.input is not a usable JSON Schema: type must be",
  ],
  ["http: { FETCH /a: }", "must be GET, POST"],
  ["http: { GET /a: { public: true, permission: p } }", "Keep one of them"],
  ["main: ../other/index.ts", "must be a path inside the plugin's folder"],
  ["main: absent.ts", ":3: main names absent.ts, which is not a file"],
  ["main: index.js\ncommand: run", "Keep one of main, service and command"],
  ["menu: [{ title: A, page: a.html }]", "Add a.html to assets"],
])("refuses %j, and still knows the id", (lines, message) => {
  const { id, problems } = read(`${HEAD}${lines}\n`);
  expect(problems).toEqual([expect.stringContaining(message)]);
  expect(problems[0]).toMatch(/^p\/plugin.yaml:\d+: /);
  expect(id).toBe(message === "put quotes around" ? "p" : "crm");
});

test("reports reserved ids, missing fields, missing code and a second manifest", () => {
  expect(read("id: kernel\nversion: 1\n")).toMatchObject({ id: "p", problems: [expect.stringContaining("reserved")] });
  expect(read("name: x\n").problems).toEqual([
    expect.stringContaining('as in "id: crm"'),
    expect.stringContaining("version is missing"),
  ]);
  expect(read(HEAD, "plugin.yaml", {}).problems[0]).toContain("has no code");
  expect(read(HEAD, "plugin.yaml", { "p/plugin.json": "{}" }).problems[0]).toContain(
    "both plugin.yaml and plugin.json",
  );
});

test("the schema for editors is valid, and agrees with the wire on names, keys and patterns", () => {
  const ajv = new Ajv({ strict: false });
  expect(ajv.validateSchema(SCHEMA)).toBe(true);
  const text = fc.string({ unit: fc.constantFrom(..."aZ0_-.*> $é"), maxLength: 6 });
  fc.assert(
    fc.property(text, (word) => {
      const verdicts = ["name", "key", "pattern"].map((kind) => ajv.validate(SCHEMA.definitions[kind], word));
      expect(verdicts).toEqual([isName(word), isKey(word), isPattern(word)]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("any value in any field gives a manifest or problems", () => {
  const fields = Object.values(SCHEMA.properties).flatMap((field) =>
    Object.keys(field.additionalProperties?.properties ?? field.properties ?? {}),
  );
  const nested = fc.dictionary(fc.constantFrom(...fields), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 2 });
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), nested, fc.record({ "a.b": nested }));
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(SCHEMA.properties)), value, (key, content) => {
      const { manifest, problems } = checkManifest({ id: "a", version: "1.0.0", [key]: content }, "f");
      expect(manifest === undefined).toBe(problems.length > 0);
      if (manifest) expect(checkManifest(manifest, "f").manifest).toEqual(manifest);
    }),
    { seed: 2, numRuns: 3000 },
  );
});

test("any damage to the file gives a usable id, and problems that name the file", () => {
  const dir = temporaryFolder({ "p/index.ts": "" });
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("*&!:[]{}\n\t\"'#|>?-%")));
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(FULL.length), byte), { minLength: 1, maxLength: 4 }), (edits) => {
      const bytes = Buffer.from(FULL);
      for (const [position, value] of edits) bytes[position] = value;
      writeFiles(dir, { "p/plugin.yaml": bytes });
      const { id, manifest, problems } = readPlugin(join(dir, "p"), dir, "folder");
      expect(isName(id) && (manifest !== undefined || problems.length > 0)).toBe(true);
      for (const problem of problems) expect(problem).toMatch(/^p\/plugin.yaml/);
    }),
    { seed: 3, numRuns: 400 },
  );
});
