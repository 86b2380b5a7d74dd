import { connect } from "node:net";
import { sign } from "@octokit/webhooks-methods";
import { CloudEvent, HTTP } from "cloudevents";
import { beforeAll, describe, expect, test } from "vitest";
import { plugin, until } from "../../../support/project.js";
import { problem, startGateway } from "../harness.js";

const ledger = plugin(
  "ledger",
  {
    capabilities: {
      "ledger.echo": {},
      "ledger.add": { input: { type: "object", required: ["amount"] }, output: { type: "number" } },
      "ledger.seen": {},
      "ledger.whisper": {},
    },
    publishes: { "order.whispered": { private: true } },
    subscribes: ["order.*"],
    webhook: true,
  },
  `((seen) => ({
    capabilities: {
      "ledger.echo": (input) => input,
      "ledger.add": ({ amount }) => amount,
      "ledger.seen": () => seen,
      "ledger.whisper": (_, ctx) => ctx.publish("order.whispered", {}),
    },
    events: {
      "order.*": (event, { principal, headers, traceId }) => void seen.push({ ...event, principal, headers, traceId }),
    },
    webhook(request, { workspace }) {
      sdk.verifyGitHubWebhook(request, { secret: "shh" });
      if (request.payload?.fail) throw new sdk.CapabilityError("INVALID_INPUT", "password hunter2");
      seen.push({ ...request, key: request.headers["x-name"], rawBody: request.rawBody.toString(), workspace });
    },
  }))([])`,
);

let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => {
  gateway = await startGateway(ledger, { limits: { streams: 4 } });
});

const seen = async (key) => (await gateway.bus.call("ledger.seen")).filter((each) => each.key === key);
const handled = (key) => until(async () => (await seen(key))[0]);
const asJson = (body) => ({ body, headers: { "content-type": "application/json" } });

describe("capabilities", () => {
  test.each([[{ text: "🎉" }], ["text"], [0], [null], [[1]]])("%j goes there and back", async (value) => {
    expect(await gateway.call("ledger.echo", value)).toMatchObject({ status: 200, body: value });
  });

  test("each failure has its status", async () => {
    const missing = await gateway.call("ledger.add");
    problem(missing, 400, "INVALID_INPUT");
    expect(missing.body.fieldErrors).toMatchObject([{ field: "amount" }]);
    problem(await gateway.call("ledger.add", { amount: "x" }), 502, "INVALID_OUTPUT");
    problem(await gateway.call("ledger.none", {}), 404, "UNKNOWN_CAPABILITY");
    problem(await gateway.call("$http", {}), 404, "UNKNOWN_CAPABILITY");
    expect(problem(await gateway.call("ledger.echo", {}, { workspace: "a%20b" }), 400, "INVALID_INPUT")).toMatch(
      /^workspace/,
    );
    problem(await gateway.call("ledger.echo", undefined, asJson("{")), 400, "INVALID_INPUT");
    problem(
      await gateway.call("ledger.echo", {}, { headers: { "content-type": "text/xml" } }),
      415,
      "UNSUPPORTED_MEDIA_TYPE",
    );
    problem(await gateway.get("/api/workspaces/default/capabilities/ledger.echo"), 405, "METHOD_NOT_ALLOWED");
    problem(await gateway.get("/nothing"), 404, "NOT_FOUND");
  });
});

describe("limits", () => {
  test("an integer above 2^53 is refused by name", async () => {
    const body = asJson('{"eventKey":"order.big","payload":{"id":9007199254740993}}');
    for (const response of [
      await gateway.call("ledger.echo", undefined, body),
      await gateway.publish(undefined, body),
    ]) {
      expect(problem(response, 400, "INVALID_INPUT")).toMatch(/^payload\.id is 9007199254740993/);
    }
  });

  test("a body that is too large or too deep is refused", async () => {
    const large = "x".repeat(2 ** 20 - 1);
    expect(problem(await gateway.call("ledger.echo", large), 413, "PAYLOAD_TOO_LARGE")).toContain("1048576 bytes");
    const chunked = { headers: { "transfer-encoding": "chunked" } };
    problem(await gateway.call("ledger.echo", large.repeat(8), chunked), 413, "PAYLOAD_TOO_LARGE");
    const nested = (depth) => asJson("[".repeat(depth) + "]".repeat(depth));
    expect((await gateway.call("ledger.echo", undefined, nested(64))).status).toBe(200);
    expect(problem(await gateway.call("ledger.echo", undefined, nested(65)), 400, "INVALID_INPUT")).toContain("64");
    problem(await gateway.send("POST", "/api/webhooks/ledger", nested(400_000)), 400, "INVALID_INPUT");
  });

  test.each([
    ["413", "POST /api/webhooks/ledger HTTP/1.1\r\nhost: a\r\ncontent-length: 999999999\r\n\r\n"],
    ["401", "POST /mcp HTTP/1.1\r\nhost: a\r\ncontent-length: 1000\r\n\r\n"],
    ["431", `GET /health HTTP/1.1\r\nx: ${"x".repeat(20_000)}\r\n\r\n`],
    ["400", "not HTTP\r\n\r\n"],
  ])("%s is answered without waiting for a body", async (status, text) => {
    const socket = connect(Number(new URL(gateway.url).port), "127.0.0.1");
    socket.write(text);
    const answer = String(await new Promise((resolve) => socket.once("data", resolve)));
    socket.destroy();
    expect(answer).toMatch(new RegExp(`^HTTP/1.1 ${status} .*application/problem\\+json`, "s"));
  });
});

describe("publishing", () => {
  test("answers with the event's id, and keeps the actor apart from the principal", async () => {
    const { id, token } = await gateway.createToken({ roles: ["admin"] });
    const event = { schemaVersion: "2.1", actor: { id: "someone-else" }, payload: { total: 5 } };
    const traceId = "4bf92f3577b34da6a3ce929d0e0e4736";
    const headers = { traceparent: `00-${traceId}-00f067aa0ba902b7-01` };
    const envelope = { eventKey: "order.placed", principal: { id: "forged" }, workspace: "forged", ...event };
    const { status, body } = await gateway.publish(envelope, { token, workspace: "acme", headers });
    expect({ status, code: body.code }).toEqual({ status: 200, code: "SUCCESS" });
    const expected = { ...event, id: body.id, workspace: "acme", traceId, principal: { id: `token:${id}` } };
    expect(await handled("order.placed")).toMatchObject(expected);
  });

  test("Idempotency-Key stores an event once for each principal and workspace", async () => {
    const publish = async (options = {}) =>
      (await gateway.publish({ eventKey: "order.paid" }, { headers: { "Idempotency-Key": "k 1" }, ...options })).body;
    const first = await publish();
    expect(await publish()).toEqual({ code: "SUCCESS", id: first.id, duplicate: true });
    expect(await publish({ workspace: "acme" })).toMatchObject({ duplicate: false });
    expect(await publish({ token: await gateway.token(["admin"]) })).toMatchObject({ duplicate: false });
    await expect.poll(() => seen("order.paid")).toHaveLength(3);
  });

  test.each(["binary", "structured"])("accepts a CloudEvent in %s mode, once for each source and id", async (mode) => {
    const publish = async (fields) => {
      const event = new CloudEvent({ type: `order.${mode}`, source: "/shop", id: "1", tenant: "t", ...fields });
      return (await gateway.publish(undefined, HTTP[mode](event))).body;
    };
    expect(await publish({ data: { total: 5 } })).toMatchObject({ code: "SUCCESS", duplicate: false });
    expect(await publish({ data: { total: 5 } })).toMatchObject({ duplicate: true });
    const headers = { "ce-id": "1", "ce-source": "/shop", "ce-tenant": "t" };
    expect(await handled(`order.${mode}`)).toMatchObject({ payload: { total: 5 }, headers });

    await publish({ source: "/text", data: "hello", datacontenttype: "text/plain" });
    await publish({ source: "/bytes", data: new Uint8Array([255, 0]), datacontenttype: "application/octet-stream" });
    const payloads = async () => (await seen(`order.${mode}`)).map((event) => event.payload);
    await expect.poll(payloads).toEqual(expect.arrayContaining(["hello", "/wA="]));
  });

  test("names the field that is wrong", async () => {
    const fieldOf = async (...request) => (await gateway.publish(...request)).body.fieldErrors[0].field;
    const structured = { headers: { "content-type": "application/cloudevents+json" } };
    expect(await fieldOf({ payload: {} })).toBe("eventKey");
    expect(await fieldOf({ eventKey: "order.*" })).toBe("eventKey");
    expect(await fieldOf({ eventKey: "order.x", schemaVersion: {} })).toBe("schemaVersion");
    expect(await fieldOf({ specversion: "0.3" }, structured)).toBe("specversion");
    expect(await fieldOf({ specversion: "1.0", id: "1", type: "order.x" }, structured)).toBe("source");
    problem(await gateway.publish({ eventKey: "kernel.token.revoked" }), 403, "FORBIDDEN");
  });
});

describe("the event stream", () => {
  test("shows the matching events of its workspace, and no private ones", async () => {
    const stream = await gateway.stream("/api/workspaces/acme/events/stream?pattern=order.*");
    expect(stream.response.headers["content-type"]).toBe("text/event-stream");
    await gateway.publish({ eventKey: "order.elsewhere" });
    await gateway.publish({ eventKey: "other.key" }, { workspace: "acme" });
    await gateway.bus.call("ledger.whisper", {}, { workspace: "acme" });
    await gateway.publish({ eventKey: "order.shown", payload: "a\n\ndata: b" }, { workspace: "acme" });
    await stream.sees("order.shown");
    expect(stream.events).toMatchObject([{ key: "order.shown", payload: "a\n\ndata: b", workspace: "acme" }]);
    problem(await gateway.get("/api/events/stream?pattern=a%20b"), 400, "INVALID_INPUT");
  });

  test("drops a client that does not read", async () => {
    const stream = await gateway.stream("/api/events/stream?pattern=bulk");
    stream.response.pause();
    for (let count = 0; count < 30; count++) await gateway.bus.publish("bulk", "x".repeat(1_000_000));
    await gateway.call("ledger.echo", {});
    stream.response.resume();
    await until(() => stream.ended);
    expect(stream.events.length).toBeLessThan(30);
  });

  test("has a limit, and a closed stream frees its place", async () => {
    const open = () =>
      until(async () => {
        const stream = await gateway.stream("/api/events/stream");
        return stream.response.statusCode === 200 && stream;
      });
    const streams = [await open(), await open(), await open(), await open()];
    problem(await gateway.get("/api/events/stream"), 503, "OVERLOADED");
    streams[0].close();
    expect((await open()).ended).toBe(false);
  });
});

describe("webhooks", () => {
  const deliver = async (name, body, { signed = body, path = "/api/webhooks/ledger", headers = {} } = {}) => {
    const signature = { "X-Hub-Signature-256": await sign("shh", signed), "X-Name": name };
    return gateway.send("POST", path, {
      token: null,
      body,
      headers: { "Content-Type": "application/json", ...signature, ...headers },
    });
  };

  test("one signed over odd whitespace, escapes and emoji is accepted; with one byte changed it is a 401", async () => {
    const body = '\t{ "text" :  "caf\\u00e9 🎉\\/",\r\n "id": 9007199254740993 }\n\n';
    expect(await deliver("odd", body)).toMatchObject({ status: 200, body: { code: "SUCCESS" } });
    const payload = { text: "café 🎉/", id: "9007199254740993" };
    expect(await seen("odd")).toMatchObject([{ rawBody: body, payload, workspace: "default" }]);
    for (const changed of [body.replace("\t", " "), body.replace("{", "x")]) {
      problem(await deliver("changed", changed, { signed: body }), 401, "WEBHOOK_UNAUTHENTICATED");
    }
  });

  test("a form is parsed, and the path may name a workspace", async () => {
    const headers = { "Content-Type": "application/x-www-form-urlencoded" };
    await deliver("form", "a=1&a=2&b=x+%C3%A9", { headers, path: "/api/workspaces/acme/webhooks/ledger" });
    expect(await seen("form")).toMatchObject([{ payload: { a: ["1", "2"], b: "x é" }, workspace: "acme" }]);
  });

  test("the sender's own Authorization arrives, but a gateway token does not", async () => {
    await deliver("theirs", "{}", { headers: { authorization: "Basic YTpi" } });
    await deliver("ours", "{}", { headers: { authorization: `Bearer ${gateway.admin}` } });
    expect((await seen("theirs"))[0].headers.authorization).toBe("Basic YTpi");
    expect((await seen("ours"))[0].headers).not.toHaveProperty("authorization");
  });

  test("any other failure is a 500 that tells nothing", async () => {
    expect(problem(await deliver("failing", '{"fail":true}'), 500, "INTERNAL")).not.toContain("hunter2");
  });

  test("a plugin that takes none is a 404, and a stopped one a 503", async () => {
    problem(await deliver("none", "{}", { path: "/api/webhooks/gateway" }), 404, "NOT_FOUND");
    await gateway.bus.call("kernel.plugin.stop", { id: "ledger" });
    // The gateway hears of a stop a moment after the one who asked for it.
    await expect.poll(async () => (await deliver("stopped", "{}")).status).toBe(503);
    problem(await deliver("stopped", "{}"), 503, "UNAVAILABLE");
    problem(await gateway.call("ledger.echo", {}), 503, "UNAVAILABLE");
  });
});
