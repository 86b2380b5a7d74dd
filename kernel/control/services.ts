import { CapabilityError, messageOf } from "../../proto/errors.js";
import type { ServiceAccess } from "../../proto/lifecycle.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";
import { GATEWAY } from "../supervisor/built-ins.js";
import type { Instance } from "../supervisor/instance.js";
import { isSettled } from "../supervisor/plugin-state.js";
import { type IssuedToken, issue, lifeOf, revoke } from "./tokens.js";

/** The result of `kernel.plugin.credentials`. */
export interface Credentials extends ServiceAccess {
  tokenId: string;
  expiresAt: string | null;
}

const GATEWAY_PATIENCE = 20_000;

/** What plugins that speak HTTP need: a secret to check requests with, and a token to call back with. */
export async function register(core: Core): Promise<void> {
  const { controls, roster, supervisor, link } = core;
  const tokens = new WeakMap<Instance, Promise<IssuedToken>>();

  controls.addProtocol("$service", async (_input, _work, instance): Promise<ServiceAccess> => {
    if (!instance || !(instance.entry.manifest.service || instance.entry.manifest.command))
      throw new CapabilityError("FORBIDDEN", "Only a plugin with a service or a command may ask for that.");
    const issued = tokens.get(instance) ?? issueFor(core, instance);
    tokens.set(instance, issued);
    issued.catch(() => tokens.delete(instance));
    const { token } = await issued;
    // A program gets the address once, in its environment.
    await supervisor.changes.until(() => isSettled(supervisor.standing(GATEWAY)), {
      timeout: Math.min(GATEWAY_PATIENCE, instance.entry.manifest.supervision.startTimeout / 2),
      signal: instance.signal,
    });
    return { secret: secretOf(core, instance.entry.id), token, url: gatewayUrl(core) };
  });

  // A command, although the secret never changes, so that a viewer cannot read it.
  controls.add<{ id: string; expiresIn?: number | string }>(
    "kernel.plugin.credentials",
    {
      kind: "command",
      description: "The signing secret of a plugin's outside service, and a new token that its manifest limits.",
      input: fields({ id: { type: "string" } }, { expiresIn: { type: ["string", "number"] } }),
    },
    async ({ id, expiresIn }): Promise<Credentials> => {
      const { manifest, file } = roster.find(id).resolution.entry;
      if (!manifest?.service) {
        const remedy = manifest?.command
          ? "Its program gets them in its environment"
          : `Add "service: { url }" to ${file}`;
        throw new CapabilityError("INVALID_INPUT", `${id} has no outside service to give credentials to. ${remedy}.`);
      }
      const terms = { name: `service of ${id}`, roles: [], workspaces: null, plugin: id };
      const { token, id: tokenId, expiresAt } = await issue(core, terms, lifeOf({ expiresIn }));
      return { secret: secretOf(core, id), token, url: gatewayUrl(core), tokenId, expiresAt };
    },
  );

  // Those of instances that ended with this kernel's last run.
  await revoke(core, ({ node }) => node === link.self.instance);
}

async function issueFor(core: Core, { entry, address, ended }: Instance): Promise<IssuedToken> {
  const name = `instance ${address.instance} of ${entry.id}`;
  const terms = { name, roles: [], workspaces: null, plugin: entry.id, node: core.link.self.instance };
  const issued = await issue(core, terms, Infinity);
  ended
    .then(() => revoke(core, ({ id }) => id === issued.id))
    .catch((error: unknown) => {
      if (!core.stopping.aborted)
        core.log.logger.warn(`The token of ${name} lasts until the kernel restarts: ${messageOf(error)}`);
    });
  return issued;
}

/** No sender's name has a space, so this is nobody's salt for message ids. */
function secretOf(core: Core, plugin: string): string {
  return `whsec_${Buffer.from(core.saltOf(`service ${plugin}`), "base64url").toString("base64")}`;
}

function gatewayUrl({ supervisor }: Core): string | undefined {
  const url = supervisor.plugins.get(GATEWAY)?.deployment?.serving[0]?.report?.info?.url;
  return typeof url === "string" ? url : undefined;
}
