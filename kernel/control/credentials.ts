import { randomBytes } from "node:crypto";
import { CapabilityError } from "../../proto/errors.js";
import { assertPattern, assertWorkspace, DEFAULT_WORKSPACE, isPrivileged } from "../../proto/keys.js";
import { NO_PARTITION } from "../../proto/subjects.js";
import { digestOf } from "../broker/access/doorman.js";
import { clientRights } from "../broker/access/rights.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";

/** What an outside NATS client may do. */
export interface ClientGrant {
  name: string;
  publishes: string[];
  /** Undefined for all. */
  workspaces?: string[];
}

export interface IssuedCredentials extends ClientGrant {
  url: string;
  user: string;
  password: string;
  /** Where to publish; `<key>` stands for the event's key. */
  subject: string;
}

type Stored = ClientGrant & { digest: string; createdAt: string };

const CREDENTIALS = "credentials.";
/** A kernel can end only the connections that it admitted, and one that has restarted knows of none. */
const RECHECK_AFTER = 3_600_000;
const NAME = { type: "string", pattern: "^[A-Za-z0-9][\\w-]{0,63}$" };
const LIST = { type: "array", items: { type: "string" }, minItems: 1, maxItems: 100 };

/** Credentials for programs that publish plain JSON events with a NATS client of their own. */
export function register(core: Core): void {
  const { controls, state, broker, link } = core;
  const userOf = (name: string): string => `${link.subjects.namespace}.client.${name}`;
  // No plugin id has a colon.
  const sourceOf = (name: string): string => `client:${name}`;

  const lives = new Map<string, AbortController>();
  const follow = (name: string): void => {
    lives.get(name)?.abort();
    lives.delete(name);
    const grant = state.get<Stored>(CREDENTIALS + name);
    if (!grant) return;
    const life = new AbortController();
    lives.set(name, life);
    broker.doorman?.issue(userOf(name), {
      digest: grant.digest,
      rights: clientRights(link.subjects, sourceOf(name), grant.publishes, grant.workspaces),
      ended: life.signal,
      recheckAfter: broker.embedded ? undefined : RECHECK_AFTER,
    });
  };
  for (const [name] of state.entries(CREDENTIALS)) follow(name);
  state.onChange((key) => key.startsWith(CREDENTIALS) && follow(key.slice(CREDENTIALS.length)));
  if (!broker.doorman)
    core.warnings.push(() => [
      "nats.allowUnenforcedPermissions is set, so any plugin can do all that the kernel can on the bus.",
    ]);

  controls.add<ClientGrant>(
    "kernel.credentials.create",
    {
      kind: "command",
      description: "Issues NATS credentials that can publish the given events, and nothing else.",
      input: fields({ name: NAME, publishes: LIST }, { workspaces: LIST }),
    },
    async (grant): Promise<IssuedCredentials> => {
      const { name } = grant;
      assertIssuable(core, grant);
      const password = randomBytes(24).toString("hex");
      await state.update<Stored>(CREDENTIALS + name, (existing) => {
        if (!existing) return { ...grant, digest: digestOf(password), createdAt: new Date().toISOString() };
        throw new CapabilityError("CONFLICT", `${name} has credentials already. Revoke them, or choose another name.`);
      });
      const heading = { workspace: grant.workspaces?.[0] ?? DEFAULT_WORKSPACE, source: sourceOf(name), key: "<key>" };
      return {
        ...grant,
        url: broker.url,
        user: userOf(name),
        password,
        subject: link.subjects.event(heading, NO_PARTITION),
      };
    },
  );
  controls.add("kernel.credentials.list", { kind: "query", description: "Lists the outside NATS clients." }, () =>
    state.entries<Stored>(CREDENTIALS).map(([, { digest: _, ...grant }]) => grant),
  );
  controls.add<{ name: string }>(
    "kernel.credentials.revoke",
    {
      kind: "command",
      description: "Ends an outside client's credentials and connections.",
      input: fields({ name: NAME }),
    },
    async ({ name }) => {
      if (!state.get(CREDENTIALS + name))
        throw new CapabilityError("NOT_FOUND", `${name} has no credentials. "kernel credentials list" shows who has.`);
      await state.set(CREDENTIALS + name, undefined);
      return { name };
    },
  );
}

function assertIssuable({ broker }: Core, { publishes, workspaces = [] }: ClientGrant): void {
  if (!broker.doorman) {
    const message =
      "With nats.allowUnenforcedPermissions, the kernel admits nobody. Add the user to the server's own configuration.";
    throw new CapabilityError("UNAVAILABLE", message);
  }
  for (const workspace of workspaces) assertWorkspace(workspace);
  for (const pattern of publishes) {
    assertPattern(pattern);
    if (isPrivileged(pattern))
      throw new CapabilityError("FORBIDDEN", `Only the kernel publishes ${pattern}. Choose keys outside kernel.*.`);
  }
}
