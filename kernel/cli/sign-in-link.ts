import type { KernelStatus } from "../../proto/control.js";
import type { Connection } from "../connect.js";
import type { IssuedToken } from "../control/tokens.js";
import { CONSOLE, GATEWAY } from "../supervisor/built-ins.js";

export interface SignInLink {
  url: string;
  expiresAt: string | null;
}

/** Makes a link that signs one browser in. Its token is in the fragment, which no server or proxy is sent. */
export async function makeSignInLink(bus: Connection, roles: string[]): Promise<SignInLink> {
  const { http, plugins }: KernelStatus = await bus.call("kernel.status");
  for (const id of [GATEWAY, CONSOLE]) {
    const plugin = plugins.find((each) => each.id === id);
    if (!plugin) throw new Error("The console needs HTTP, which is off. Start the kernel with --http PORT.");
    if (plugin.state !== "started")
      throw new Error(
        `The console needs ${id}, which is ${plugin.state}. ${plugin.reason ?? "Try again in a moment."}`,
      );
  }
  if (!http.url) throw new Error('The gateway has no address on this node. "kernel status" shows where it runs.');
  const order = { roles, once: true, name: "console" };
  const { token, expiresAt }: IssuedToken = await bus.call("kernel.token.create", order);
  return { url: `${http.url}/console/#token=${token}`, expiresAt };
}
