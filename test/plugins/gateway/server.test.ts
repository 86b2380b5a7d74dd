import { createServer } from "node:net";
import { beforeAll, expect, test } from "vitest";
import { cleanUp, plugin, startProject, until } from "../../support/project.js";
import { problem, startGateway } from "./harness.js";

const slow = plugin(
  "slow",
  { http: { "GET /open": { public: true }, "GET /slow": {} }, capabilities: { "slow.release": {} } },
  `((gate) => ({
    http: {
      "GET /open"() {},
      "GET /slow": (_, ctx) => new Promise((resolve) => { gate.open = resolve; ctx.log.info("slow has begun"); }),
    },
    capabilities: { "slow.release": () => gate.open({ body: "finished" }) },
  }))({})`,
);

let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => {
  const limits = { requestsPerMinute: 5, anonymousRequestsPerMinute: 8 };
  gateway = await startGateway(slow, { limits, trustProxy: ["127.0.0.1"] });
});

const from = (address, token = null) => ({ token, headers: { "x-forwarded-for": address } });
async function statuses(count, path, options) {
  const seen = [];
  while (seen.length < count) seen.push((await gateway.get(path, options)).status);
  return seen;
}

test("each principal has a rate limit of its own", async () => {
  const token = await gateway.token(["viewer"]);
  expect(await statuses(5, "/api/token", { token })).toEqual([200, 200, 200, 200, 200]);
  const refused = await gateway.get("/api/token", { token });
  expect(problem(refused, 429, "RATE_LIMITED")).toContain("5 requests a minute");
  expect(Number(refused.headers["retry-after"])).toBeGreaterThan(0);
  expect((await gateway.get("/api/token")).status).toBe(200);
});

test("requests with no good token are limited by address, which spares health and known tokens", async () => {
  expect(await statuses(4, "/api/token", from("192.0.2.1", "busbar_guess"))).toEqual([401, 401, 401, 401]);
  expect(await statuses(5, "/api/plugins/slow/open", from("192.0.2.1"))).toEqual([200, 200, 200, 200, 429]);
  expect((await gateway.get("/api/plugins/slow/open", from("192.0.2.2"))).status).toBe(200);
  expect((await gateway.get("/health", from("192.0.2.1"))).status).toBe(200);
  expect((await gateway.get("/api/token", from("192.0.2.1", gateway.admin))).status).toBe(200);
});

test("stopping ends streams, and lets a request in flight finish", async () => {
  const stream = await gateway.stream("/api/events/stream");
  const pending = gateway.get("/api/plugins/slow/slow");
  await until(() => gateway.output().includes("slow has begun"));
  const stopping = gateway.bus.call("kernel.plugin.stop", { id: "gateway" });
  await until(() => stream.ended);
  await gateway.bus.call("slow.release");
  expect((await pending).text).toBe("finished");
  await stopping;
  await expect(gateway.get("/health")).rejects.toThrow("ECONNREFUSED");
});

test("a taken port gives a clear message, and other plugins run", async () => {
  const occupant = createServer();
  await new Promise((resolve) => occupant.listen(0, "127.0.0.1", resolve));
  cleanUp(() => occupant.close());
  const { port } = occupant.address();
  const kernel = await startProject(plugin("other"), { http: port });
  const { reason } = await kernel.reaches("gateway", "failed");
  expect(reason).toContain(`Port ${port} on 127.0.0.1 is already in use. Choose another with --http PORT`);
  expect((await kernel.plugin("other")).state).toBe("started");
});
