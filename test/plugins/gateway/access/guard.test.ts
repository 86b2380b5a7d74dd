import { createServer } from "node:http";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { beforeAll, describe, expect, test } from "vitest";
import { cleanUp, plugin, until } from "../../../support/project.js";
import { problem, startGateway } from "../harness.js";

const crm = plugin(
  "crm",
  {
    capabilities: {
      "crm.whoami": {},
      "crm.touch": { kind: "command" },
      "crm.deal.get": { permission: "crm.deal.read" },
      "crm.deal.close": { kind: "command", permission: "crm.deal.write" },
    },
    http: { "GET /deals": { permission: "crm.deal.read" }, "POST /notes": {} },
  },
  `((who) => ({
    capabilities: { "crm.whoami": who, "crm.touch": who, "crm.deal.get": who, "crm.deal.close": who },
    http: { "GET /deals": (_, ctx) => ({ body: who(_, ctx) }), "POST /notes": () => {} },
  }))((_, { principal, workspace }) => ({ principal, workspace }))`,
);
const service = plugin("service", {
  calls: ["crm.deal.*", "kernel.status"],
  needs: ["crm.whoami"],
  publishes: { "service.done": { schema: { type: "object", required: ["job"] } }, "service.own": { private: true } },
});

const ISSUER = "https://issuer.example";
let gateway: Awaited<ReturnType<typeof startGateway>>;
let keys: Awaited<ReturnType<typeof generateKeyPair>>;
let issuerIsDown = true;

beforeAll(async () => {
  keys = await generateKeyPair("ES256");
  const jwks = JSON.stringify({ keys: [await exportJWK(keys.publicKey)] });
  const issuer = createServer((_, response) => response.writeHead(issuerIsDown ? 500 : 200).end(jwks));
  await new Promise((resolve) => issuer.listen(0, "127.0.0.1", resolve));
  cleanUp(() => issuer.close());
  const jwksUrl = `http://127.0.0.1:${issuer.address().port}`;
  gateway = await startGateway(
    { ...crm, ...service },
    {
      roles: { reader: ["crm.deal.read"], sales: ["crm.>", "events.*"], everything: [">", "*.write"] },
      jwt: { issuer: ISSUER, audience: "busbar", jwksUrl, rolesClaim: "realm.roles" },
    },
    { env: { KERNEL_LOG_LEVEL: "trace" } },
  );
});

test.each([
  "POST /api/workspaces/default/capabilities/crm.whoami",
  "POST /api/workspaces/default/events/publish",
  "GET /api/workspaces/default/events/stream",
  "GET /api/workspaces/default/resources/kind",
  "DELETE /api/workspaces/default/resources/kind/name",
  "GET /api/events/stream",
  "GET /api/plugins",
  "GET /api/plugins/crm/deals",
  "GET /api/token",
  "GET /openapi.json",
  "GET /metrics",
  "POST /mcp",
])("%s needs a good token", async (route) => {
  for (const token of [null, "nonsense", `${gateway.admin}x`]) {
    const response = await gateway.send(...route.split(" "), { token });
    problem(response, 401, "UNAUTHENTICATED");
    expect(response.headers["www-authenticate"]).toBe("Bearer");
  }
});

describe("roles", () => {
  const actions = {
    query: (token) => gateway.call("crm.whoami", {}, { token }),
    command: (token) => gateway.call("crm.touch", {}, { token }),
    post: (token) => gateway.post("/api/plugins/crm/notes", {}, { token }),
    read: (token) => gateway.call("crm.deal.get", {}, { token }),
    endpoint: (token) => gateway.get("/api/plugins/crm/deals", { token }),
    write: (token) => gateway.call("crm.deal.close", {}, { token }),
    publish: (token) => gateway.publish({ eventKey: "deal.won" }, { token }),
    status: (token) => gateway.call("kernel.status", {}, { token }),
    metrics: (token) => gateway.get("/metrics", { token }),
    listTokens: (token) => gateway.call("kernel.token.list", {}, { token }),
    makeToken: (token) => gateway.call("kernel.token.create", { roles: ["admin"] }, { token }),
  };
  const everyday = "query command post read endpoint write publish";

  test.each([
    [{ roles: ["admin"] }, Object.keys(actions).join(" ")],
    [{ roles: ["admin"], workspaces: ["default"] }, everyday],
    [{ roles: ["admin"], workspaces: ["acme", "other"] }, ""],
    [{ roles: ["everything"] }, everyday],
    [{ roles: ["sales"] }, everyday],
    [{ roles: ["reader"] }, "query command post read endpoint"],
    [{ roles: ["viewer"] }, "query status metrics"],
    [{ roles: ["viewer", "constructor"] }, "query status metrics"],
    [{ roles: ["undefined-role"] }, "query command post"],
    [{ plugin: "service" }, "query read write"],
  ])("%j may do: %s", async (input, expected) => {
    const { token } = await gateway.createToken(input);
    const allowed = [];
    for (const [name, act] of Object.entries(actions)) {
      const response = await act(token);
      if (response.status === 200) allowed.push(name);
      else problem(response, 403, "FORBIDDEN");
    }
    expect(allowed.join(" ")).toBe(expected);
  });

  test("a token can ask what it is", async () => {
    const { id, token, expiresAt } = await gateway.createToken({ roles: ["viewer"] });
    expect((await gateway.get("/api/token", { token })).body).toEqual({
      id: `token:${id}`,
      roles: ["viewer"],
      permissions: ["events.read", "kernel.read"],
      workspaces: null,
      readOnly: true,
      expiresAt,
    });
  });
});

test("a token for one workspace reaches no other", async () => {
  const token = await gateway.token(["admin"], { workspaces: ["acme"] });
  expect((await gateway.get("/api/plugins/crm/deals", { token })).body.workspace).toBe("acme");
  const routes = ["POST capabilities/crm.whoami", "POST events/publish", "GET events/stream", "GET plugins/crm/deals"];
  for (const [method, path] of [...routes, "GET resources/kind", "POST mcp"].map((route) => route.split(" "))) {
    const response = await gateway.send(method, `/api/workspaces/other/${path}`, { token });
    expect(problem(response, 403, "FORBIDDEN")).toContain("not for the workspace other");
  }

  const limited = await gateway.stream(
    "/api/events/stream",
    await gateway.token(["admin"], { workspaces: ["default"] }),
  );
  const whole = await gateway.stream("/api/events/stream?pattern=kernel.>");
  await gateway.bus.call("kernel.token.revoke", { id: (await gateway.createToken({ roles: ["viewer"] })).id });
  await whole.sees("kernel.token.revoked");
  await gateway.publish({ eventKey: "deal.theirs" }, { workspace: "other" });
  await gateway.publish({ eventKey: "deal.ours" });
  await limited.sees("deal.ours");
  expect(limited.events.map((event) => event.key)).toEqual(["deal.ours"]);
});

test("a plugin's token publishes what its manifest declares, and does nothing else", async () => {
  const { token } = await gateway.createToken({ plugin: "service" });
  const publish = (eventKey, payload) => gateway.publish({ eventKey, payload }, { token });
  expect((await publish("service.done", { job: 1 })).status).toBe(200);
  expect(problem(await publish("service.done", {}), 400, "INVALID_INPUT")).toContain("payload.job is required");
  expect(problem(await publish("service.own", {}), 403, "FORBIDDEN")).toContain("private");
  expect((await gateway.call("crm.whoami", {}, { token })).body.principal.id).toBe("plugin:service");
  for (const path of ["/api/plugins", "/openapi.json", "/api/events/stream"]) {
    problem(await gateway.get(path, { token }), 403, "FORBIDDEN");
  }
});

test.each(["the bus", "HTTP"])("revoking over %s works at once, and ends the token's streams", async (way) => {
  const { id, token } = await gateway.createToken({ roles: ["admin"] });
  const stream = await gateway.stream("/api/events/stream?pattern=deal.*", token);
  expect((await gateway.get("/api/token", { token })).status).toBe(200);
  await (way === "HTTP" ? gateway : gateway.bus).call("kernel.token.revoke", { id });
  problem(await gateway.get("/api/token", { token }), 401, "UNAUTHENTICATED");
  await gateway.publish({ eventKey: "deal.late" });
  await until(() => stream.ended);
  expect(stream.events).toEqual([]);
});

test("a token that expires is refused, and its stream ends", async () => {
  const { token, stream } = await until(async () => {
    const token = await gateway.token(["admin"], { expiresIn: "1s" });
    const stream = await gateway.stream("/api/events/stream", token);
    return stream.response.statusCode === 200 && { token, stream };
  });
  await until(() => stream.ended);
  problem(await gateway.get("/api/token", { token }), 401, "UNAUTHENTICATED");
});

test("a one-time token is good for one exchange, and nothing else", async () => {
  const exchange = (token) => gateway.post("/api/token/exchange", { token }, { token: null });
  const once = await gateway.token(["viewer"], { once: true, workspaces: ["acme"] });
  problem(await gateway.get("/api/token", { token: once }), 401, "UNAUTHENTICATED");
  problem(await exchange(gateway.admin), 401, "UNAUTHENTICATED");

  const answers = await Promise.all([once, once, once, once].map(exchange));
  expect(answers.map((answer) => answer.status).sort()).toEqual([200, 401, 401, 401]);
  const { token } = answers.find((answer) => answer.status === 200).body;
  const expected = { roles: ["viewer"], workspaces: ["acme"], expiresAt: expect.any(String) };
  expect((await gateway.get("/api/token", { token })).body).toMatchObject(expected);
});

describe("JWTs", () => {
  const CLAIMS = { iss: ISSUER, aud: "busbar", sub: "ada", exp: Math.floor(Date.now() / 1000) + 600 };
  const jwt = (claims = {}, key = keys.privateKey, alg = "ES256") =>
    new SignJWT({ ...CLAIMS, realm: { roles: ["reader"] }, ...claims }).setProtectedHeader({ alg }).sign(key);

  test("are a 503 while the issuer's keys cannot be fetched", async () => {
    problem(await gateway.get("/api/token", { token: await jwt() }), 503, "UNAVAILABLE");
    issuerIsDown = false;
  });

  test("carry roles and workspaces", async () => {
    const token = await jwt();
    expect((await gateway.call("crm.deal.get", {}, { token })).body.principal).toMatchObject({ id: "ada" });
    problem(await gateway.call("crm.deal.close", {}, { token }), 403, "FORBIDDEN");
    const inAcme = async (workspaces) =>
      (await gateway.call("crm.deal.get", {}, { token: await jwt({ workspaces }), workspace: "acme" })).status;
    expect(await Promise.all([undefined, [], 7, ["acme"], "*"].map(inAcme))).toEqual([403, 403, 403, 200, 200]);
  });

  test("are refused unless every check passes", async () => {
    const tokens = [
      await jwt({ iss: "https://other.example" }),
      await jwt({ aud: "other" }),
      await jwt({ exp: 1 }),
      await jwt({ exp: undefined }),
      await jwt({ sub: undefined }),
      await jwt({}, (await generateKeyPair("ES256")).privateKey),
      await jwt({}, Buffer.from(JSON.stringify(await exportJWK(keys.publicKey))), "HS256"),
      new UnsecuredJWT(CLAIMS).encode(),
    ];
    for (const token of tokens) problem(await gateway.get("/api/token", { token }), 401, "UNAUTHENTICATED");
  });
});

test("no token is in the log, even at its most detailed", () => {
  expect(gateway.output()).toContain("gateway");
  expect(gateway.output()).not.toMatch(/busbar_[\w-]{43}|eyJ[\w-]+\.eyJ/);
});
