import type { FastifyInstance, FastifyRequest } from "fastify";
import { holds } from "../access/roles.js";
import type { Gateway } from "../gateway.js";
import type { Status } from "../kernel-shapes.js";

/** These routes are open and unlimited, so one answer of the kernel serves everyone who asks within this time. */
const REUSE_TIME = 100;

export function serveHealth(app: FastifyInstance, { plugin }: Gateway): void {
  let latest: Promise<Status | undefined>;
  let reusableUntil = 0;
  const ask = (): Promise<Status | undefined> =>
    plugin.call("kernel.status", {}, { timeout: 2000 }).catch(() => undefined);
  const sharedStatus = (): Promise<Status | undefined> => {
    if (performance.now() >= reusableUntil) {
      reusableUntil = Infinity;
      latest = ask().finally(() => {
        reusableUntil = performance.now() + REUSE_TIME;
      });
    }
    return latest;
  };

  const open = { public: true, unlimited: true };
  app.get("/health/live", { config: open }, async () => ({ live: true }));
  app.get("/health/ready", { config: open }, async (_request, reply) => {
    const ready = (await sharedStatus())?.ready ?? false;
    return reply.code(ready ? 200 : 503).send({ ready });
  });

  const hasNoToken = async (request: FastifyRequest): Promise<boolean> => request.headers.authorization === undefined;
  app.get("/health", { config: { public: hasNoToken, unlimited: true } }, async ({ access }, reply) => {
    const showsPlugins = access !== undefined && holds(access, "kernel.read");
    const status = await (showsPlugins ? ask() : sharedStatus());
    const plugins = showsPlugins
      ? status?.plugins.map(({ id, state, reason, health }) => ({ id, state, reason, health }))
      : undefined;
    return reply.code(status?.ready ? 200 : 503).send({ live: true, ready: status?.ready ?? false, plugins });
  });
}
