import { request as httpRequest } from "node:http";
import { expect } from "vitest";
import { cleanUp, startProject, until } from "../../support/project.js";

/** Starts a kernel with the gateway on a free port. `settings` is the `http` object of kernel.yaml. */
export async function startGateway(files, settings = {}, options = {}) {
  const kernel = await startProject({ ...files, "kernel.yaml": { http: settings } }, { ...options, http: 0 });
  const { url } = (await kernel.status()).http;
  if (!url) throw new Error(`The gateway did not start:\n${kernel.output()}`);
  const createToken = (input) => kernel.bus.call("kernel.token.create", input);
  const admin = (await createToken({ roles: ["admin"] })).token;

  /** Sends the path exactly as it is written. The token is the admin's unless it is given, or null. */
  const send = (method, path, { token = admin, json, body = JSON.stringify(json), headers = {} } = {}) =>
    new Promise((resolve, reject) => {
      const all = {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(json !== undefined && { "content-type": "application/json" }),
        ...(body !== undefined && !headers["transfer-encoding"] && { "content-length": Buffer.byteLength(body) }),
        ...headers,
      };
      const request = httpRequest(url, { method, path, headers: all }, async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        const text = bytes.toString();
        const isJson = text !== "" && /json/.test(response.headers["content-type"]);
        const { statusCode: status, headers } = response;
        resolve({ status, headers, bytes, text, body: isJson ? JSON.parse(text) : undefined });
      });
      request.on("error", reject).end(body);
    });

  return {
    ...kernel,
    url,
    admin,
    send,
    createToken,
    token: async (roles, rest = {}) => (await createToken({ roles, ...rest })).token,
    get: (path, options) => send("GET", path, options),
    post: (path, json, options) => send("POST", path, { json, ...options }),
    call: (key, json, { workspace = "default", ...options } = {}) =>
      send("POST", `/api/workspaces/${workspace}/capabilities/${key}`, { json, ...options }),
    publish: (json, { workspace = "default", ...options } = {}) =>
      send("POST", `/api/workspaces/${workspace}/events/publish`, { json, ...options }),

    /** Opens an event stream, whose `events` fill as they arrive. */
    async stream(path, token = admin) {
      const request = httpRequest(url + path, { headers: { authorization: `Bearer ${token}` }, agent: false });
      const response = await new Promise((resolve, reject) =>
        request.on("response", resolve).on("error", reject).end(),
      );
      const stream = { response, events: [], ended: false, close: () => request.destroy() };
      cleanUp(stream.close);
      let rest = "";
      response.setEncoding("utf8").on("data", (chunk) => {
        const blocks = (rest + chunk).split("\n\n");
        rest = blocks.pop();
        for (const block of blocks) if (block.startsWith("data: ")) stream.events.push(JSON.parse(block.slice(6)));
      });
      response.on("error", () => {}).on("close", () => Object.assign(stream, { ended: true }));
      return Object.assign(stream, { sees: (key) => until(() => stream.events.find((event) => event.key === key)) });
    },
  };
}

/** Checks that a response is a problem document with this status and code, and returns its detail. */
export function problem(response, status, code) {
  expect({ status: response.status, body: response.body }).toMatchObject({ status, body: { status, code } });
  expect(response.headers["content-type"]).toMatch(/^application\/problem\+json/);
  expect(response.body).toMatchObject({ type: "about:blank", title: expect.any(String) });
  expect(response.text).not.toMatch(/\bat .*\.[jt]s:\d/);
  return response.body.detail;
}
