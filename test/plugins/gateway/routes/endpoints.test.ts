import { randomBytes } from "node:crypto";
import { symlinkSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { plugin, until } from "../../../support/project.js";
import { problem, startGateway } from "../harness.js";

const MIB = 2 ** 20;
const ECHOES = ["GET", "POST", "PUT", "PATCH", "DELETE"].map((method) => `${method} /deals/{id}`);
const shop = plugin(
  "shop",
  {
    assets: ["public", "logo.svg"],
    http: {
      ...Object.fromEntries(ECHOES.map((key) => [key, {}])),
      "GET /deals/new": {},
      "GET /": { public: true },
      "POST /mirror": {},
      "POST /respond": {},
      "GET /throw": {},
      "GET /wait": {},
      "POST /checked/{id}": {
        params: { properties: { id: { type: "integer" } } },
        query: { properties: { tag: { type: "array", items: { enum: ["a", "b"] } } } },
        body: { type: "object", required: ["mail"], properties: { mail: { type: "string", format: "email" } } },
        response: { type: "object", required: ["ok"] },
      },
    },
  },
  `(() => {
    const echo = (request, { workspace, principal, requestId, locale, traceId }) =>
      ({ body: { ...request, workspace, principal, requestId, locale, traceId } });
    return { http: {
      ...Object.fromEntries(${JSON.stringify(ECHOES)}.map((key) => [key, echo])),
      "GET /deals/new": () => ({ body: "the form" }),
      "GET /": echo,
      "POST /mirror": ({ body }) => ({ body }),
      "POST /respond": ({ body }) => body,
      "GET /throw": ({ query }) => {
        throw query.code ? new sdk.CapabilityError(query.code, "Declined") : new Error("password hunter2");
      },
      "GET /wait": (_, ctx) => new Promise((resolve) => {
        ctx.signal.addEventListener("abort", () => resolve(ctx.log.info("wait was cancelled")));
        ctx.log.info("wait has begun");
      }),
      "POST /checked/{id}": ({ body }) => ({ body: body.answer }),
    } };
  })()`,
);

let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => {
  const files = {
    ...shop,
    "plugins/shop/public/index.html": "<h1>Shop</h1>",
    "plugins/shop/public/a b.js": "export {};",
    "plugins/shop/public/.env": "hidden",
    "plugins/shop/public-not/file.txt": "hidden",
    "plugins/shop/logo.svg": "<svg/>",
    "outside.txt": "hidden",
  };
  gateway = await startGateway(files, { prefix: "/apps" });
});

describe("endpoints", () => {
  test.each(["GET", "POST", "PUT", "PATCH", "DELETE"])("%s gets its parameters and query", async (method) => {
    const json = method === "GET" ? undefined : { note: "🎉" };
    const { body } = await gateway.send(method, "/apps/shop/deals/a%2Fb%20c?tag=1&tag=2&q=x+y", { json });
    expect(body).toMatchObject({ method, params: { id: "a/b c" }, query: { tag: ["1", "2"], q: "x y" } });
    expect(body.body).toEqual(json);
  });

  test("the most specific route wins, and HEAD follows GET", async () => {
    expect(await gateway.get("/apps/shop/deals/new")).toMatchObject({
      text: "the form",
      headers: { "content-type": "text/plain; charset=utf-8" },
    });
    expect(await gateway.send("HEAD", "/apps/shop/deals/new")).toMatchObject({ status: 200, text: "" });
  });

  test("the handler gets the request's context and none of its credentials", async () => {
    const traceId = "4bf92f3577b34da6a3ce929d0e0e4736";
    const headers = {
      Cookie: "session=1",
      "X-Custom": "yes",
      "X-Request-Id": "request-7",
      "Accept-Language": "de-CH, en;q=0.5",
      traceparent: `00-${traceId}-00f067aa0ba902b7-01`,
    };
    const response = await gateway.get("/api/workspaces/acme/plugins/shop/deals/7", { headers });
    expect(response.body).toMatchObject({ path: "/deals/7", workspace: "acme", locale: "de-CH", traceId });
    expect(response.body).toMatchObject({ headers: { "x-custom": "yes" }, principal: { roles: ["admin"] } });
    expect([response.body.requestId, response.headers["x-request-id"]]).toEqual(["request-7", "request-7"]);
    expect(response.text).not.toMatch(/busbar_|session=1/);
    expect((await gateway.get("/apps/shop")).text).not.toContain(gateway.admin);
  });

  test("only a public endpoint does without a token", async () => {
    expect((await gateway.get("/apps/shop/", { token: null })).body).toMatchObject({ workspace: "default" });
    problem(await gateway.get("/apps/shop/deals/7", { token: null }), 401, "UNAUTHENTICATED");
  });

  test.each([
    ["application/octet-stream", randomBytes(MIB)],
    ["text/plain", Buffer.alloc(MIB, 1)],
    ["application/json", Buffer.from(JSON.stringify(["é".repeat(MIB / 2 - 2)]))],
  ])("1 MiB of %s goes there and back", async (type, body) => {
    const response = await gateway.send("POST", "/apps/shop/mirror", { body, headers: { "content-type": type } });
    expect(response.headers["content-type"]).toContain(type);
    expect(response.bytes.equals(body)).toBe(true);
  });

  test("text is read in its charset", async () => {
    const post = (type) =>
      gateway.send("POST", "/apps/shop/mirror", { body: Buffer.from([0xe9]), headers: { "content-type": type } });
    expect((await post("text/plain; charset=iso-8859-1")).text).toBe("é");
    expect(problem(await post("text/plain"), 400, "INVALID_INPUT")).toContain("utf-8");
  });

  test("schemas are checked on the way in and on the way out", async () => {
    const good = { mail: "a@example.com", answer: { ok: true } };
    const fieldOf = async (path, json) => (await gateway.post(`/apps/shop/checked/${path}`, json)).body.fieldErrors[0];
    expect((await gateway.post("/apps/shop/checked/7?tag=a", good)).body).toEqual({ ok: true });
    expect(await fieldOf("x", good)).toEqual({ field: "params.id", message: "must be integer" });
    expect(await fieldOf("7?tag=a&tag=c", good)).toEqual({ field: "query.tag.1", message: 'must be one of ["a","b"]' });
    expect(await fieldOf("7", {})).toEqual({ field: "body.mail", message: "is required" });
    expect(await fieldOf("7", { mail: "nobody" })).toMatchObject({ field: "body.mail" });
    const wrongAnswer = await gateway.post("/apps/shop/checked/7", { ...good, answer: {} });
    expect(problem(wrongAnswer, 502, "INVALID_OUTPUT")).toContain("body.ok is required");
  });

  test("a response keeps its status and headers, but cannot leave the sandbox or break the framing", async () => {
    const headers = {
      "Content-Type": "text/html",
      Link: ["<a>", "<b>"],
      "Content-Length": "1",
      "Content-Security-Policy": "script-src *",
    };
    const response = await gateway.post("/apps/shop/respond", { status: 201, headers, body: "<p>Made</p>" });
    expect(response).toMatchObject({ status: 201, text: "<p>Made</p>", headers: { link: "<a>, <b>" } });
    expect(response.headers["content-type"]).toMatch(/^text\/html/);
    expect(response.headers["content-security-policy"]).toMatch(/^sandbox allow-scripts;/);
    expect(response.headers["x-content-type-options"]).toBe("nosniff");
    expect(await gateway.post("/apps/shop/respond", null)).toMatchObject({ status: 200, text: "" });
  });

  test.each([
    { status: 99 },
    { status: 101 },
    { status: 600 },
    { status: "200" },
    { headers: { "x-bad": "a\r\nset-cookie: b" } },
    { headers: { "bad name": "a" } },
    { headers: { "x-bad": "🎉" } },
    { headers: { "x-bad": { a: 1 } } },
    { headers: { "content-type": ["a/b", "c/d"] } },
    { headers: "none" },
    { deal: 7 },
    "text",
  ])("the response %j is a 502, and other routes are unharmed", async (response) => {
    expect(problem(await gateway.post("/apps/shop/respond", response), 502, "INVALID_OUTPUT")).toContain("/respond");
    expect((await gateway.get("/apps/shop/deals/new")).status).toBe(200);
  });

  test("a thrown error shows its code; an unexpected one shows only in the log", async () => {
    expect(problem(await gateway.get("/apps/shop/throw?code=NO_STOCK"), 422, "NO_STOCK")).toBe("Declined");
    problem(await gateway.get("/apps/shop/throw?code=CONFLICT"), 409, "CONFLICT");
    const response = await gateway.get("/apps/shop/throw");
    expect(problem(response, 500, "INTERNAL")).not.toContain("hunter2");
    await expect.poll(gateway.output).toMatch(new RegExp(`^(?=.*hunter2)(?=.*${response.body.requestId})`, "m"));
  });

  test("a client that goes away cancels the handler", async () => {
    const waiting = request(`${gateway.url}/apps/shop/wait`, { headers: { authorization: `Bearer ${gateway.admin}` } });
    waiting.on("error", () => {}).end();
    await until(() => gateway.output().includes("wait has begun"));
    waiting.destroy();
    await expect.poll(gateway.output, { timeout: 15_000 }).toContain("wait was cancelled");
  });

  test("a wrong path is a 404, and a wrong method a 405", async () => {
    problem(await gateway.get("/apps/shop/nothing"), 404, "NOT_FOUND");
    problem(await gateway.get("/api/plugins/shop/deals/7"), 404, "NOT_FOUND");
    problem(await gateway.get("/apps/shop/deals/%ff"), 400, "INVALID_INPUT");
    const response = await gateway.get("/apps/shop/mirror");
    problem(response, 405, "METHOD_NOT_ALLOWED");
    expect(response.headers.allow).toBe("POST");
  });
});

describe("assets", () => {
  const asset = (path, headers = {}) => gateway.get(`/assets/shop/${path}`, { token: null, headers });

  test("listed files are served to anyone, in a sandbox", async () => {
    const page = await asset("public/");
    expect(page).toMatchObject({ text: "<h1>Shop</h1>", headers: { "x-content-type-options": "nosniff" } });
    expect(page.headers["content-security-policy"]).toMatch(/^sandbox allow-scripts; default-src 'none'/);
    expect((await asset("public/a%20b.js")).headers["content-type"]).toMatch(/^text\/javascript/);
    expect((await asset("logo.svg")).headers["content-type"]).toBe("image/svg+xml");
    expect((await asset("public/", { "if-none-match": page.headers.etag })).status).toBe(304);
  });

  test("no other file is", async () => {
    symlinkSync(join(gateway.dir, "outside.txt"), join(gateway.dir, "plugins/shop/public/outside.txt"));
    symlinkSync("..", join(gateway.dir, "plugins/shop/public/up"));
    const paths = [
      ...["", "index.ts", "plugin.yaml", "public/.env", "public-not/file.txt", "public/outside.txt"],
      ...["public/up/index.ts", "public/../index.ts", "public/%2e%2e/index.ts", "public/..%2f..%2f..%2foutside.txt"],
      ...["public/..%5cindex.ts", "public/index.html%00", "public/missing.html"],
    ];
    for (const path of paths) problem(await asset(path), 404, "NOT_FOUND");
  });
});

test("routes come and go with their plugin", async () => {
  const statuses = async () => [
    (await gateway.get("/apps/shop/deals/new")).status,
    (await gateway.get("/assets/shop/logo.svg")).status,
    "/apps/shop/deals/new" in (await gateway.get("/openapi.json")).body.paths,
  ];
  await gateway.bus.call("kernel.plugin.stop", { id: "shop" });
  await expect.poll(statuses).toEqual([404, 404, false]);
  expect((await gateway.call("kernel.plugin.start", { id: "shop" })).status).toBe(200);
  expect(await statuses()).toEqual([200, 200, true]);
});
