import type { FastifyInstance } from "fastify";
import type { Gateway } from "../gateway.js";
import { describeApi } from "../openapi/document.js";

/** What the gateway says about the plugins and about itself. Any token may read it. */
export function serveDescriptions(app: FastifyInstance, { directory, settings, plugin }: Gateway): void {
  app.get("/openapi.json", async () => describeApi(await directory.fresh(), settings.prefix, plugin.version));

  app.get("/api/plugins", async () =>
    [...(await directory.fresh()).plugins.values()].map(({ manifest, state, info }) => ({
      id: manifest.id,
      version: manifest.version,
      name: manifest.name,
      description: manifest.description,
      state,
      capabilities: Object.keys(manifest.capabilities),
      publishes: Object.keys(manifest.publishes).filter((key) => !manifest.publishes[key]?.private),
      subscribes: Object.keys(manifest.subscribes),
      resources: Object.keys(manifest.resources),
      http: Object.keys(manifest.http),
      webhook: manifest.webhook,
      menu: manifest.menu,
      info,
    })),
  );
}
