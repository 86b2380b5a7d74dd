import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { Validator } from "@seriousme/openapi-schema-validator";
import { beforeAll, describe, expect, test } from "vitest";
import { cleanUp, plugin } from "../../../support/project.js";
import { problem, startGateway } from "../harness.js";

const NOTE = {
  $id: "https://example.com/note",
  type: "object",
  required: ["text"],
  properties: { text: { $ref: "#/definitions/text" }, extra: true },
  definitions: { text: { type: "string" } },
};
const notes = plugin(
  "notes",
  {
    capabilities: {
      "notes.add": {
        kind: "command",
        description: "Adds a note.",
        permission: "notes.write",
        input: NOTE,
        output: NOTE,
      },
      "notes.double": { input: { type: "number" } },
      "notes.where": {},
    },
    http: { "PUT /notes/{id}": { permission: "notes.write", body: NOTE, query: NOTE }, "GET /about": { public: true } },
    webhook: true,
  },
  `{
    capabilities: { "notes.add": (note) => note, "notes.double": (n) => n * 2, "notes.where": (_, ctx) => ctx.workspace },
    http: { "PUT /notes/{id}"() {}, "GET /about"() {} },
    webhook() {},
    info: () => ({ colour: "green" }),
  }`,
);

let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => {
  gateway = await startGateway({ ...notes, ...plugin("orphan", { dependencies: { missing: "^1.0.0" } }) });
});

test("the listing shows each plugin, and not where it lies", async () => {
  const { body, text } = await gateway.get("/api/plugins");
  const listed = Object.fromEntries(body.map((each) => [each.id, each]));
  expect(listed.notes).toMatchObject({ state: "started", version: "1.0.0", webhook: true, info: { colour: "green" } });
  expect(listed.orphan.state).toBe("blocked");
  expect(text).not.toContain(gateway.dir);
});

describe("OpenAPI", () => {
  test("is valid 3.1, with schemas and permissions", async () => {
    const { body: document } = await gateway.get("/openapi.json");
    const validator = new Validator();
    expect(await validator.validate(document)).toEqual({ valid: true });
    expect(validator.version).toBe("3.1");

    const { paths } = validator.resolveRefs();
    const add = paths["/api/workspaces/{workspace}/capabilities/notes.add"].post;
    expect(add).toMatchObject({ summary: "Adds a note.", security: [{ bearer: ["notes.write"] }] });
    expect(add.requestBody.content["application/json"].schema.properties.text).toEqual({ type: "string" });
    expect(paths["/api/plugins/notes/notes/{id}"].put.parameters.slice(0, 2)).toEqual([
      { name: "id", in: "path", required: true, schema: { type: "string" } },
      { name: "text", in: "query", required: true, schema: { type: "string" } },
    ]);
    expect(paths["/api/plugins/notes/about"].get.security).toEqual([]);
    expect(paths["/api/webhooks/notes"].post.security).toEqual([]);
  });

  test("lists only routes that exist, and marks exactly those that are public", async () => {
    for (const [path, methods] of Object.entries((await gateway.get("/openapi.json")).body.paths)) {
      for (const [method, { security }] of Object.entries(methods)) {
        const { status } = await gateway.send(method, path.replace(/\{\w+\}/g, "x"), { token: null });
        expect(security.length === 0 ? [200, 400] : [401], `${method} ${path}`).toContain(status);
      }
    }
  });

  test("has a page that needs nothing from elsewhere", async () => {
    expect((await gateway.get("/docs", { token: null })).headers.location).toBe("/docs/");
    const page = await gateway.get("/docs/", { token: null });
    expect(page.headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self'/);
    const files = [...page.text.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(([, file]) => `/docs/${file}`);
    expect(await Promise.all(files.map(async (file) => (await gateway.get(file)).status))).toEqual([200, 200]);
    problem(await gateway.get("/docs/../plugin.yaml"), 404, "NOT_FOUND");
  });
});

describe("MCP", () => {
  async function connect(token, path = "/mcp") {
    const client = new Client({ name: "test", version: "1.0.0" });
    const requestInit = { headers: { authorization: `Bearer ${token}` } };
    await client.connect(new StreamableHTTPClientTransport(new URL(gateway.url + path), { requestInit }));
    cleanUp(() => client.close());
    return client;
  }
  const namesOf = async (client) => (await client.listTools()).tools.map((tool) => tool.name).sort();

  test("offers capabilities as tools", async () => {
    const client = await connect(gateway.admin, "/api/workspaces/acme/mcp");
    expect(await namesOf(client)).toEqual(["notes.add", "notes.double", "notes.where"]);
    const call = (name, input) => client.callTool({ name, arguments: input });
    expect((await call("notes.add", { text: "hello" })).structuredContent).toEqual({ text: "hello" });
    expect((await call("notes.double", { input: 21 })).content).toEqual([{ type: "text", text: "42" }]);
    expect((await call("notes.where")).content[0].text).toBe('"acme"');
    const refusal = await call("notes.add", {});
    expect([refusal.isError, JSON.parse(refusal.content[0].text).code]).toEqual([true, "INVALID_INPUT"]);
    await expect(call("kernel.status", {})).rejects.toThrow("no tool named kernel.status");
    expect(await client.ping()).toEqual({});
  });

  test("offers only what the token may call", async () => {
    const client = await connect(await gateway.token(["viewer"]));
    expect(await namesOf(client)).toEqual(["notes.double", "notes.where"]);
    await expect(client.callTool({ name: "notes.add", arguments: { text: "a" } })).rejects.toThrow("no tool named");
  });

  test("refuses other sites, unknown versions and unknown methods", async () => {
    const post = (method, headers = {}) => gateway.post("/mcp", { jsonrpc: "2.0", id: 1, method }, { headers });
    problem(await post("ping", { origin: "https://other.example" }), 403, "FORBIDDEN");
    problem(await post("ping", { "mcp-protocol-version": "1999-01-01" }), 400, "INVALID_INPUT");
    expect((await post("prompts/list")).body).toMatchObject({ id: 1, error: { code: -32601 } });
  });
});

test("health is open, and shows the plugins only with kernel.read", async () => {
  const open = async (path) => (await gateway.get(path, { token: null })).body;
  expect(await open("/health")).toEqual({ live: true, ready: true });
  expect([await open("/health/live"), await open("/health/ready")]).toEqual([{ live: true }, { ready: true }]);
  expect((await gateway.get("/health", { token: await gateway.token(["other"]) })).body).not.toHaveProperty("plugins");
  const orphan = { id: "orphan", state: "blocked", reason: expect.stringContaining("missing") };
  expect((await gateway.get("/health")).body.plugins).toContainEqual(orphan);
});

test("metrics count each plugin's calls", async () => {
  for (let count = 0; count < 5; count++) await gateway.call("notes.double", 1);
  const counted = /^busbar_calls_total\{plugin="notes"\} ([5-9]|\d\d)$/m;
  await expect.poll(async () => (await gateway.get("/metrics")).text).toMatch(counted);
  const { text, headers } = await gateway.get("/metrics");
  expect(headers["content-type"]).toMatch(/^text\/plain; version=0\.0\.4/);
  const sample = (series) =>
    Number(
      text
        .split("\n")
        .find((line) => line.startsWith(`busbar_${series} `))
        ?.split(" ")[1],
    );
  const calls = sample('calls_total{plugin="notes"}');
  expect(sample('call_duration_seconds_bucket{plugin="notes",le="+Inf"}')).toBe(calls);
  expect(sample('call_duration_seconds_count{plugin="notes"}')).toBe(calls);
  expect(sample('memory_bytes{plugin="notes"}')).toBeGreaterThan(10_000_000);
  for (const name of ["events_total", "retries_total", "dead_letters_total", "restarts_total", "backlog"]) {
    expect(sample(`${name}{plugin="notes"}`)).toBe(0);
  }
});
