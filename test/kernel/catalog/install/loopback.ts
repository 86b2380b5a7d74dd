import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { cleanUp } from "../../../support/project.js";
import { tgz, within } from "../archive/samples.js";

/** A web server and npm registry on a free loopback port. A route is a body, or a request handler. */
export async function startServer() {
  const routes = new Map();
  const server = createServer((request, response) => {
    const route = routes.get(decodeURIComponent(request.url.split("?")[0]));
    if (typeof route === "function") route(request, response);
    else response.writeHead(route ? 200 : 404).end(route ?? "{}");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  cleanUp(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;

  function publish(description, texts) {
    const { name, version } = description;
    const tarball = tgz(within("package", { "package.json": JSON.stringify(description), ...texts }));
    const path = `/tarballs/${name}-${version}.tgz`;
    const dist = { tarball: url + path, integrity: `sha512-${createHash("sha512").update(tarball).digest("base64")}` };
    const versions = { ...JSON.parse(routes.get(`/${name}`) ?? "{}").versions, [version]: { ...description, dist } };
    routes.set(path, tarball).set(`/${name}`, JSON.stringify({ name, versions, "dist-tags": { latest: version } }));
    return dist;
  }
  /** The variables that keep npm on this server, and out of the user's cache. */
  const npmVariables = (cache) => ({
    npm_config_registry: url,
    npm_config_cache: cache,
    npm_config_noproxy: "127.0.0.1",
  });
  return { url, routes, publish, npmVariables };
}
