import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import type { IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import type { Plugin } from "busbar/sdk";
import Fastify, { type FastifyInstance, type HTTPMethods } from "fastify";
import { Authenticator } from "./access/authenticator.js";
import { guard } from "./access/guard.js";
import { Directory } from "./directory.js";
import { answerFailure, answerMalformed } from "./failures.js";
import type { Gateway, Settings } from "./gateway.js";
import { notFound, wrongMethod } from "./problems.js";
import { serveAssets } from "./routes/assets.js";
import { serveCapabilities } from "./routes/capabilities.js";
import { serveDescriptions } from "./routes/descriptions.js";
import { serveEndpoints } from "./routes/endpoints.js";
import { serveHealth } from "./routes/health.js";
import { serveMcp } from "./routes/mcp.js";
import { serveMetrics } from "./routes/metrics.js";
import { servePublishing } from "./routes/publish.js";
import { serveResources } from "./routes/resources.js";
import { serveEventStream } from "./routes/stream.js";
import { serveTokens } from "./routes/tokens.js";
import { serveWebhooks } from "./routes/webhooks.js";

const ROUTES = [
  serveAssets,
  serveCapabilities,
  serveDescriptions,
  serveEndpoints,
  serveEventStream,
  serveHealth,
  serveMcp,
  serveMetrics,
  servePublishing,
  serveResources,
  serveTokens,
  serveWebhooks,
];

const METHODS: HTTPMethods[] = ["GET", "POST", "PUT", "PATCH", "DELETE"];

/** How long requests in flight get to finish once the gateway stops. It is below the plugin's stop timeout. */
const DRAIN_TIME = 8000;

export interface RunningServer {
  url: string;
  /** Stops listening, ends event streams, and waits for requests in flight. */
  close(): Promise<void>;
}

/** Resolves once the server listens, and knows the plugins that run. */
export async function startServer(plugin: Plugin): Promise<RunningServer> {
  const settings = plugin.config as Settings;
  const lifetime = new AbortController();
  setMaxListeners(0, lifetime.signal);
  const directory = new Directory(plugin);
  const authenticator = new Authenticator(plugin, settings);
  const gateway: Gateway = { plugin, settings, directory, authenticator, stopping: lifetime.signal };
  await Promise.all([directory.follow(lifetime.signal), authenticator.follow(lifetime.signal)]);

  const app = createApp(gateway);
  await guard(app, gateway);
  for (const serve of ROUTES) serve(app, gateway);
  const url = await listen(app, settings);

  return {
    url,
    async close() {
      lifetime.abort();
      // A kept-alive connection whose last request has just been answered would otherwise hold the stop up.
      const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
      const cutOff = setTimeout(() => app.server.closeAllConnections(), DRAIN_TIME);
      await app.close();
      clearInterval(sweep);
      clearTimeout(cutOff);
    },
  };
}

function createApp(gateway: Gateway): FastifyInstance {
  const { limits, trustProxy } = gateway.settings;
  const app = Fastify({
    bodyLimit: limits.bodyBytes,
    requestTimeout: 60_000,
    trustProxy: trustProxy.length > 0 && trustProxy,
    return503OnClosing: false,
    routerOptions: { maxParamLength: 2048 },
    genReqId: requestIds(),
    frameworkErrors: (error, request, reply) => answerFailure(gateway, error, request, reply),
    clientErrorHandler: answerMalformed,
    // No route has a Fastify schema. Naming compilers keeps Fastify from loading its own.
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
  });
  // Each route reads the bytes itself, since webhooks and binary endpoints need them unchanged.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  app.setErrorHandler((error, request, reply) => answerFailure(gateway, error, request, reply));
  app.setNotFoundHandler((request) => {
    const allowed = METHODS.filter(
      (method) => method !== request.method && app.findRoute({ method, url: request.url }),
    );
    throw allowed.length > 0 ? wrongMethod(request.method, allowed) : notFound("No such route. /docs lists them all.");
  });
  return app;
}

function noCompiler(): never {
  throw new Error("The gateway's routes check their own input.");
}

function requestIds(): (request: IncomingMessage) => string {
  const prefix = randomBytes(6).toString("hex");
  let count = 0;
  return ({ headers: { "x-request-id": given } }) =>
    typeof given === "string" && /^[\w.:=+/@-]{1,128}$/.test(given) ? given : `${prefix}-${(count++).toString(36)}`;
}

async function listen(app: FastifyInstance, { host, port }: Settings): Promise<string> {
  try {
    await app.listen({ host, port });
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const reason =
      code === "EADDRINUSE" ? `Port ${port} on ${host} is already in use` : `Cannot listen on ${host}: ${message}`;
    throw new Error(`${reason}. Choose another with --http PORT (0 picks a free one), or use --http off.`, { cause });
  }
  // An address that stands for every interface cannot be dialled everywhere.
  const reachable = host === "0.0.0.0" ? "127.0.0.1" : host === "::" ? "::1" : host;
  return `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${(app.server.address() as AddressInfo).port}`;
}
