// One process of a peer. The benchmark sends it `{ method, input }`, and it answers with the result.
import { fork } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { load, tally } from "./load.mjs";

const require = createRequire(import.meta.url);
const [role, url] = process.argv.slice(2);

const PARAMS = {
  id: "string",
  amount: "number",
  currency: "string",
  open: "boolean",
  tags: "string[]",
  note: "string",
};

async function moleculer(services = [], { channels = false } = {}) {
  const { ServiceBroker } = require("moleculer");
  const adapter = {
    type: "NATS",
    options: { maxInFlight: 1024, nats: { url, connectionOptions: { noAsyncTraces: true } } },
  };
  const middlewares = channels ? [require("@moleculer/channels").Middleware({ adapter })] : [];
  const broker = new ServiceBroker({ nodeID: `${role}-${process.pid}`, transporter: url, logger: false, middlewares });
  for (const service of services) broker.createService(service);
  await broker.start();
  return broker;
}

const ROLES = {
  async "moleculer-provider"() {
    await moleculer([{ name: "bench", actions: { echo: { params: PARAMS, handler: (ctx) => ctx.params } } }]);
  },
  async "moleculer-driver"() {
    const broker = await moleculer();
    await broker.waitForServices("bench", 20_000, 50);
    return { run: (options) => load((payload) => broker.call("bench.echo", payload), options) };
  },
  async "moleculer-web"() {
    const route = {
      path: "/",
      authentication: true,
      logging: false,
      mappingPolicy: "restrict",
      aliases: { "POST echo": "bench.echo" },
      bodyParsers: { json: true },
    };
    const tokens = new Map([["Bearer secret", { id: "bench" }]]);
    const authenticate = async (_ctx, _route, request) =>
      tokens.get(request.headers.authorization) ?? Promise.reject(new Error("No such token"));
    const settings = { ip: "127.0.0.1", port: 0, logRequestParams: null, logResponse: null, routes: [route] };
    const broker = await moleculer([
      { name: "api", mixins: [require("moleculer-web")], settings, methods: { authenticate } },
    ]);
    await broker.waitForServices("bench", 20_000, 50);
    return { url: () => `http://127.0.0.1:${broker.getLocalService("api").server.address().port}/echo` };
  },
  async "channels-subscriber"() {
    const { add, reach } = tally();
    await moleculer([{ name: "sink", channels: { "bench.event": { handler: async () => add() } } }], {
      channels: true,
    });
    return { reach };
  },
  async "channels-driver"() {
    const broker = await moleculer([], { channels: true });
    return { run: (options) => load((payload) => broker.sendToChannel("bench.event", payload), options) };
  },
  async "nats-provider"() {
    const nats = await require("nats").connect({ servers: url });
    nats.subscribe("echo", { callback: (_error, message) => message.respond(JSON.stringify(message.json())) });
    await nats.flush();
  },
  async "nats-driver"() {
    const nats = await require("nats").connect({ servers: url });
    return {
      run: (options) =>
        load(
          async (payload) => (await nats.request("echo", JSON.stringify(payload), { timeout: 30_000 })).json(),
          options,
        ),
    };
  },
  async "ipc-driver"() {
    const child = fork(import.meta.filename, ["ipc-provider"]);
    await once(child, "message");
    const waiting = new Map();
    child.on("message", ({ id, result }) => {
      waiting.get(id)(result);
      waiting.delete(id);
    });
    const call = (input, id) =>
      new Promise((resolve) => {
        waiting.set(id, resolve);
        child.send({ id, method: "echo", input });
      });
    return { run: (options) => load(call, options) };
  },
  "ipc-provider": async () => ({ echo: (input) => input }),
};

const methods = await ROLES[role]();
process.on("disconnect", () => process.exit());
process.on("message", async ({ id, method, input }) => process.send({ id, result: await methods[method](input) }));
process.send({});
