import { connect } from "nats";
import { cleanUp, until } from "./project.js";

/** A capability's source. It makes its plugin reconnect, and records the credentials that it sends. */
export const LEAK = `() => {
  const socket = process._getActiveHandles().find((handle) => handle.remotePort);
  const prototype = Object.getPrototypeOf(socket), write = prototype.write;
  prototype.write = function (data, ...rest) {
    const hello = /^CONNECT (.*)/.exec(Buffer.from(data).toString());
    if (hello) record({ hello: JSON.parse(hello[1]) });
    return write.call(this, data, ...rest);
  };
  setTimeout(() => socket.destroy(), 20);
}`;

/** The credentials of a plugin that serves `LEAK` as `<id>.leak`, and its name on the bus as `<id>.<instance>`. */
export async function leakedCredentials(kernel, id) {
  await kernel.bus.call(`${id}.leak`);
  const { user, pass, name } = await until(() => kernel.records(id).find((each) => each.hello)?.hello);
  return { user, pass, address: name.replace("/", ".") };
}

/** A NATS client with no SDK. Its two methods resolve to whether the broker allowed the action. */
export async function bareClient(url, options) {
  const nats = await connect({ servers: url, reconnect: false, ...options });
  cleanUp(() => nats.close());
  let refusals = 0;
  void (async () => {
    for await (const { data } of nats.status()) if (data === "PERMISSIONS_VIOLATION") refusals++;
  })();
  const isAllowed = async (action) => {
    const before = refusals;
    action();
    await nats.flush();
    await new Promise(setImmediate);
    return refusals === before;
  };
  return {
    nats,
    mayPublish: (subject, data = "", extras = {}) => isAllowed(() => nats.publish(subject, data, extras)),
    maySubscribe: (subject) => isAllowed(() => nats.subscribe(subject, { callback() {} })),
  };
}
