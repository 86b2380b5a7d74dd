import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { findListedFile, sendFile } from "../files.js";
import type { Gateway } from "../gateway.js";
import { notFound } from "../problems.js";
import type { KnownPlugin } from "../snapshot.js";

/** For the pages that ship with Busbar, which hold the operator's token. */
const OWN_PAGE = {
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
    "frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
};

/** A sandboxed page has no origin, so even its own modules and fonts are cross-origin to it. */
const PLUGIN_PAGE = {
  "content-security-policy":
    "sandbox allow-scripts; default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; " +
    "img-src 'self' data:; font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; " +
    "frame-ancestors 'self'",
  "access-control-allow-origin": "*",
};

type FileRequest = FastifyRequest<{ Params: { plugin: string; "*": string } }>;

/** The files that manifests list under `assets`, the console, and the page that shows the OpenAPI document. */
export function serveAssets(app: FastifyInstance, gateway: Gateway): void {
  const open = { config: { public: true } };
  const running = (id: string): Promise<KnownPlugin | undefined> =>
    gateway.directory.find(({ plugins }) => (plugins.get(id)?.live ? plugins.get(id) : undefined));

  async function send(request: FileRequest, reply: FastifyReply, id: string, folder = ""): Promise<FastifyReply> {
    const plugin = await running(id);
    const file = plugin && (await findListedFile(plugin.dir, plugin.manifest.assets, folder + request.params["*"]));
    if (!file) throw notFound(`No running plugin named ${id} lists this file under assets.`);
    return sendFile(request, reply.headers(folder ? OWN_PAGE : PLUGIN_PAGE), file);
  }

  app.get("/assets/:plugin/*", open, (request: FileRequest, reply) => send(request, reply, request.params.plugin));
  app.get("/console/*", open, (request: FileRequest, reply) => send(request, reply, "console", "dist/"));
  app.get("/docs/*", open, (request: FileRequest, reply) => send(request, reply, gateway.plugin.id, "reference/"));
  for (const page of ["/console", "/docs"]) app.get(page, open, (_request, reply) => reply.redirect(`${page}/`));
  app.get("/", open, async (_request, reply) => reply.redirect((await running("console")) ? "/console/" : "/docs/"));
}
