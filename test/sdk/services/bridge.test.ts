import { once } from "node:events";
import { createServer } from "node:http";
import { Webhook } from "standardwebhooks";
import { beforeAll, describe, expect, test } from "vitest";
import { problem, startGateway } from "../../plugins/gateway/harness.js";
import { cleanUp, isAlive, plugin, startKernel, until } from "../../support/project.js";

let kernel: Awaited<ReturnType<typeof startGateway>>;
let service: ReturnType<typeof createServer>;
const requests = [];

/** Answers with the status and the body that the input or the event's payload asks for. */
async function serve(request, response) {
  const body = Buffer.concat(await request.toArray()).toString();
  if (request.method === "GET") return response.writeHead(404).end();
  requests.push({ path: request.url, headers: request.headers, body });
  const given = JSON.parse(body);
  const { status = 200, answer = "" } = given?.payload ?? given ?? {};
  response
    .writeHead(status, { location: "/elsewhere" })
    .end(typeof answer === "string" ? answer : JSON.stringify(answer));
}

const PROGRAM = `import { createServer } from "node:http";
const { PORT, BUSBAR_URL: url, BUSBAR_TOKEN: token, BUSBAR_SIGNING_SECRET: secret } = process.env;
createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray()).toString();
  if (body === '"exit"') { console.error("out of cheese"); process.exit(3); }
  if (body === '"hang"') for (;;);
  response.end(JSON.stringify({ data: { pid: process.pid, url, token, secret } }));
}).listen(PORT, "127.0.0.1");`;
const manifest = (id, fields) => ({ [`plugins/${id}/plugin.yaml`]: { id, version: "1.0.0", ...fields } });

beforeAll(async () => {
  service = createServer(serve).listen(0, "127.0.0.1");
  await once(service, "listening");
  cleanUp(() => service.close());
  kernel = await startGateway({
    ...manifest("outside", {
      service: { url: `http://127.0.0.1:${service.address().port}/base/` },
      capabilities: ["outside.ask"],
      subscribes: { "order.*": { attempts: 2, backoff: ["10ms"] } },
      calls: ["echo.allowed"],
      publishes: ["outside.done"],
    }),
    ...manifest("program", {
      command: [process.execPath, "main.mjs"],
      capabilities: ["program.ask"],
      calls: ["echo.allowed"],
      supervision: { hangAfter: "3s" },
    }),
    "plugins/program/main.mjs": PROGRAM,
    ...manifest("absent", { command: "no-such-interpreter main", supervision: { maxRestarts: 0 } }),
    ...manifest("hooked", { command: "no-such-interpreter main", webhook: true }),
    ...plugin(
      "echo",
      { capabilities: ["echo.allowed", "echo.other"] },
      `{ capabilities: { "echo.allowed": (_, ctx) => ctx.principal.id, "echo.other": () => 1 } }`,
    ),
  });
});

describe("an outside service", () => {
  const ask = (input, options) => kernel.bus.call("outside.ask", input, options);

  test("gets a call signed with the secret that the operator can print, over its path and context", async () => {
    const { stdout } = await kernel.cli("plugin", "credentials", "outside");
    const webhook = new Webhook(/^BUSBAR_SIGNING_SECRET=(whsec_.+)$/m.exec(stdout)[1]);
    const input = { answer: { data: "é😀" } };
    expect(await ask(input, { workspace: "acme", principal: { id: "ada" } })).toBe("é😀");
    const { path, headers, body } = requests.at(-1);
    expect([path, webhook.verify(body, headers)]).toEqual(["/base/capabilities/outside.ask", input]);
    expect(() => webhook.verify(`${body} `, headers)).toThrow("No matching signature");
    expect(JSON.parse(Buffer.from(headers["webhook-id"], "base64url"))).toMatchObject({
      path: "/capabilities/outside.ask",
      workspace: "acme",
      principal: { id: "ada" },
      caller: "host",
    });
  });

  test.each([
    [{ answer: { errorCode: "NO_DEAL", message: "None" } }, { code: "NO_DEAL", message: "None" }],
    [{ status: 503 }, { code: "UNAVAILABLE" }],
    [{ status: 307 }, { code: "INTERNAL", message: "outside answered outside.ask with HTTP 307." }],
    [{ answer: "<html>" }, { code: "INVALID_OUTPUT" }],
  ])("an answer of %j is the error %j", async (input, error) => {
    await expect(ask(input)).rejects.toMatchObject(error);
  });

  test("acknowledges an event with 2xx; anything else is retried and dead-lettered", async () => {
    const options = { workspace: "acme", requestId: "r-1", actor: { id: "ada" }, schemaVersion: 2 };
    const { id } = await kernel.bus.publish("order.placed", { status: 204 }, options);
    await kernel.bus.publish("order.spoilt", { status: 500, answer: "disk full" });
    expect(await kernel.deadLetters("outside", 1)).toMatchObject([
      { attempts: 2, error: { message: "outside answered with HTTP 500: disk full" }, event: { key: "order.spoilt" } },
    ]);
    await kernel.drained("outside");
    const events = requests.filter(({ path }) => path === "/base/events").map(({ body }) => JSON.parse(body));
    expect(events.filter(({ eventKey }) => eventKey === "order.placed")).toEqual([
      {
        id,
        eventKey: "order.placed",
        schemaVersion: 2,
        tenantId: "acme",
        requestId: "r-1",
        actor: { id: "ada" },
        occurredAt: expect.stringMatching(/^\d{4}-.*Z$/),
        payload: { status: 204 },
      },
    ]);
  });

  test("calls back within its manifest, with a request's token or the operator's", async () => {
    await ask({});
    const { headers } = requests.at(-1);
    expect(headers["busbar-url"]).toBe(kernel.url);
    const printed = await kernel.bus.call("kernel.plugin.credentials", { id: "outside" });
    for (const token of [headers["busbar-token"], printed.token]) {
      expect((await kernel.call("echo.allowed", {}, { token })).body).toBe("plugin:outside");
      expect((await kernel.publish({ eventKey: "outside.done", payload: {} }, { token })).status).toBe(200);
      problem(await kernel.call("echo.other", {}, { token }), 403, "FORBIDDEN");
      problem(await kernel.publish({ eventKey: "order.placed", payload: {} }, { token }), 403, "FORBIDDEN");
    }
  });

  test("its credentials are not for viewers, and other plugins have none", async () => {
    const token = await kernel.token(["viewer"]);
    problem(await kernel.call("kernel.plugin.credentials", { id: "outside" }, { token }), 403, "FORBIDDEN");
    await expect(kernel.bus.call("kernel.plugin.credentials", { id: "echo" })).rejects.toThrow(
      "has no outside service",
    );
  });

  test("while it is away, calls are UNAVAILABLE", async () => {
    service.close().closeAllConnections();
    await expect(ask({})).rejects.toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringContaining("cannot be reached"),
    });
  });
});

describe("a program", () => {
  const ask = (input) => kernel.bus.call("program.ask", input);
  const statusWith = async (token) => (await kernel.call("echo.allowed", {}, { token })).status;

  test("one that cannot be run, or declares what it cannot serve, fails with the remedy", async () => {
    expect((await kernel.plugin("absent")).reason).toContain('correct "command" in plugins/absent/plugin.yaml');
    expect((await kernel.plugin("hooked")).reason).toContain("Remove http, webhook and intercepts");
  });

  test("is restarted when it exits, with the same secret and a new token", async () => {
    const first = await ask();
    expect([first.url, await statusWith(first.token)]).toEqual([kernel.url, 200]);
    const outside = await kernel.bus.call("kernel.plugin.credentials", { id: "outside" });
    expect(first.secret).not.toBe(outside.secret);

    await expect(ask("exit")).rejects.toMatchObject({ code: "UNAVAILABLE" });
    const second = await until(ask);
    expect([second.pid === first.pid, second.secret, await statusWith(second.token)]).toEqual([
      false,
      first.secret,
      200,
    ]);
    await expect.poll(() => statusWith(first.token)).toBe(401);
    expect(kernel.output()).toMatch(/out of cheese[\s\S]*exited with code 3/);
    expect(kernel.output()).not.toContain(first.token);
  });

  test("is killed and restarted when it hangs", async () => {
    const { pid } = await ask();
    await expect(ask("hang")).rejects.toMatchObject({ code: "UNAVAILABLE" });
    await until(async () => !isAlive(pid) && (await ask()).pid !== pid);
  });

  test("ends when its plugin is stopped, and so does its token", async () => {
    const { pid, token } = await ask();
    await kernel.bus.call("kernel.plugin.stop", { id: "program" });
    expect(isAlive(pid)).toBe(false);
    await expect.poll(() => statusWith(token)).toBe(401);
  });

  test("ends when the kernel is killed, and the next start revokes its token", async () => {
    await kernel.bus.call("kernel.plugin.start", { id: "program" });
    const { pid } = await ask();
    const instanceTokens = async ({ bus }) =>
      (await bus.call("kernel.token.list")).flatMap(({ id, node }) => (node ? id : []));
    const before = await instanceTokens(kernel);
    await kernel.stop("SIGKILL");
    await until(() => !isAlive(pid));
    const after = await instanceTokens(await startKernel(kernel.dir, { ready: false }));
    expect(before).toHaveLength(2);
    expect(after.filter((id) => before.includes(id))).toEqual([]);
  });
});
