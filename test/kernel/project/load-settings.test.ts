import { delimiter, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { generateKeys } from "../../../kernel/catalog/signature.js";
import { loadSettings } from "../../../kernel/project/load-settings.js";
import { temporaryFolder } from "../../support/project.js";
import { SAVED_FORMS } from "../files/saved-forms.js";

const load = (content, overrides = {}, env = {}) =>
  loadSettings({ dir: temporaryFolder({ "kernel.yaml": content }), ...overrides }, env);

test.each(["", "# nothing yet\n", "bindings:\n  # a.b: c\n"])("has defaults with the file %j", (content) => {
  const settings = load(content);
  expect(settings).toMatchObject({
    plugins: [join(settings.dir, "plugins")],
    http: { host: "127.0.0.1", port: 7420 },
    nats: undefined,
    namespace: "busbar",
    bindings: {},
    storage: { maxEvents: 2 ** 31, duplicateWindow: 120_000, replicas: 1 },
  });
});

test("a flag beats a variable, which beats the file; the gateway's other settings stay", () => {
  const file = { http: { host: "::1", port: 1, prefix: "/x" }, plugins: "mine" };
  const env = { KERNEL_HTTP: "2", KERNEL_PLUGINS: `a${delimiter}b` };
  expect(load(file).plugins[0]).toMatch(/busbar-test-.*mine$/);
  expect(load(file, {}, { KERNEL_HTTP: "" }).http.port).toBe(1);
  expect(load(file, {}, env)).toMatchObject({
    http: { host: "::1", port: 2, prefix: "/x" },
    plugins: [resolve("a"), resolve("b")],
  });
  expect(load(file, { http: "localhost:0", plugins: ["c"] }, env)).toMatchObject({
    http: { host: "localhost", port: 0 },
    plugins: [resolve("c")],
  });
  expect([load(file, { http: false }).http, load("http: off").http]).toEqual([false, false]);
});

test("merges an outside broker's settings, and keeps a password of digits as it was written", () => {
  const settings = load(
    "nats:\n  password: 0123\n  tls: { caFile: ca.pem }\n",
    {},
    { KERNEL_NATS: "tls://a:1, b:2", KERNEL_NATS_USER: "me" },
  );
  expect(settings.nats).toMatchObject({
    url: "tls://a:1,b:2",
    user: "me",
    password: "0123",
    tls: { caFile: join(settings.dir, "ca.pem") },
  });
});

test("a trusted key is the key or its file, and a private key is refused without being shown", () => {
  const { publicKey, privateKey } = generateKeys();
  const dir = temporaryFolder({ "kernel.yml": { trustedKeys: [publicKey, "a.pub"] }, "a.pub": `${publicKey}\r\n` });
  expect(loadSettings({ dir }, {}).trustedKeys).toEqual([publicKey, publicKey]);
  expect(() => load({ trustedKeys: [privateKey] })).toThrow(
    /^kernel.yaml:2: trustedKeys.0 must be a public key[^\n]*both\.$/,
  );
});

test("an empty trusted key is refused", () => {
  expect(() => load("trustedKeys: ''\n")).toThrow(/must be a public key/);
});

test.each(Object.entries(SAVED_FORMS))("reads a file saved with %s", (_, save) => {
  const settings = load(save("plugins: [mes modules é]\nstorage:\n  maxEvents: 1MB\n"));
  expect(settings).toMatchObject({ plugins: [join(settings.dir, "mes modules é")], storage: { maxEvents: 2 ** 20 } });
});

test.each([
  ["http: 1\nplugin: [a]\n", /^kernel.yaml:2: plugin is not a known key. Did you mean plugins\?$/],
  ["storage:\n  replicas: 1\n  maxEvents: lots\n", /^kernel.yaml:3: storage.maxEvents must be a size/],
  ["http: 70000\n", /^kernel.yaml:1: http must be a port/],
  ["namespace: My Team\n", /^kernel.yaml:1: namespace must be .*lower-case/],
  [
    "nats: http://me:secret@a\n",
    /^kernel.yaml:1: nats must be a URL such as nats:\/\/127.0.0.1:4222, or several joined by commas.$/,
  ],
  ["nats: { user: me }\n", /nats has no url/],
  ["grants:\n  a: [kernel..status]\n", /^kernel.yaml:2: "kernel..status" in grants must be/],
  ["runAs:\n  a: { uid: 1 }\n", /^kernel.yaml:2: runAs.a.gid is missing/],
  ["- a\n", /the file must be a map/],
])("refuses %j by line", (content, message) => {
  expect(() => load(content)).toThrow(message);
});

test("names the variable, flag or folder that is wrong", () => {
  expect(() => load("", {}, { KERNEL_LOG_LEVEL: "loud" })).toThrow(/^KERNEL_LOG_LEVEL must be one of trace/);
  expect(() => load("", { http: "eighty" })).toThrow(/^--http must be a port/);
  expect(() => loadSettings({}, { KERNEL_DIR: join(temporaryFolder(), "absent") })).toThrow(/absent does not exist/);
});
