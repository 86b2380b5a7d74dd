import { createHash, randomBytes } from "node:crypto";
import { CapabilityError, messageOf } from "../../proto/errors.js";
import { assertWorkspace } from "../../proto/keys.js";
import { parseDuration } from "../../proto/quantities.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";

/** All that is stored of a token, under its hash. Null workspaces stand for all, and a null expiry for never. */
export interface TokenRecord {
  id: string;
  name?: string;
  roles: string[];
  workspaces: string[] | null;
  /** The plugin whose manifest limits the token, in place of roles. */
  plugin?: string;
  /** The kernel that made it for one instance of that plugin, and that revokes it when the instance ends. */
  node?: string;
  /** Good only for `kernel.token.exchange`. */
  once?: boolean;
  createdAt: string;
  expiresAt: string | null;
}

export type IssuedToken = TokenRecord & { token: string };

type Terms = Omit<TokenRecord, "id" | "createdAt" | "expiresAt">;
type Order = Partial<Terms> & { expiresIn?: number | string };

const TOKENS = "token.";
const MINUTE = 60_000;
const DEFAULT_LIFE = 30 * 24 * 60 * MINUTE;
const LONGEST_LIFE = 36_500 * 24 * 60 * MINUTE;
const ONE_TIME_LIFE = 10 * MINUTE;
const EXCHANGED_LIFE = 12 * 60 * MINUTE;

const NAME = { type: "string", minLength: 1, maxLength: 200 };
const BY_HASH = fields({ hash: { type: "string", pattern: "^[0-9a-f]{64}$" } });
const ORDER = fields(
  {},
  {
    roles: { type: "array", items: NAME, maxItems: 50 },
    workspaces: { type: "array", items: NAME, minItems: 1, maxItems: 50 },
    expiresIn: { type: ["string", "number"], description: "Milliseconds, a duration such as 12h, or never." },
    name: NAME,
    plugin: NAME,
    once: { type: "boolean" },
  },
);

/** The gateway's bearer tokens. They live here so that they can be managed while HTTP is off. */
export function register(core: Core): void {
  const { controls, state } = core;
  const stored = (): [string, TokenRecord][] => state.entries<TokenRecord>(TOKENS);

  controls.add<Order>(
    "kernel.token.create",
    {
      kind: "command",
      description: "Makes a token for roles or for a plugin. It is shown only this once.",
      input: ORDER,
    },
    (order) => issue(core, termsOf(core, order), lifeOf(order)),
  );
  controls.add("kernel.token.list", { kind: "query", description: "Lists the tokens that have not expired." }, () =>
    stored()
      .flatMap(([, record]) => (isLive(record) ? [record] : []))
      .sort((left, right) => left.createdAt.localeCompare(right.createdAt)),
  );
  controls.add<{ hash: string }>(
    "kernel.token.lookup",
    { kind: "query", description: "The token with this SHA-256 hash, or null.", input: BY_HASH },
    ({ hash }) => [state.get<TokenRecord>(TOKENS + hash)].find(isLive) ?? null,
  );
  controls.add<{ hash: string }>(
    "kernel.token.exchange",
    { kind: "command", description: "Uses up the one-time token with this hash, for an ordinary one.", input: BY_HASH },
    ({ hash }) => exchange(core, TOKENS + hash),
  );
  controls.add<{ id: string }>(
    "kernel.token.revoke",
    { kind: "command", description: "Revokes a token at once.", input: fields({ id: NAME }) },
    async ({ id }) => {
      const [record] = await revoke(core, (each) => each.id === id);
      // The id is not repeated, as it may be a token that was pasted by mistake.
      if (!record) throw new CapabilityError("NOT_FOUND", 'No token has that id. "kernel token list" shows the ids.');
      return record;
    },
  );

  core.every(10 * MINUTE, async () => {
    for (const [hash, record] of stored()) if (!isLive(record)) await state.set(TOKENS + hash, undefined);
  });
}

/** Revokes the tokens that the filter selects, and returns them. */
export async function revoke(core: Core, filter: (record: TokenRecord) => boolean): Promise<TokenRecord[]> {
  const found = core.state.entries<TokenRecord>(TOKENS).filter(([, record]) => filter(record));
  for (const [hash, { id }] of found) {
    await core.state.set(TOKENS + hash, undefined);
    // Awaited, so that gateways hear of it before the caller does. One that does not soon looks the token up again.
    await core.client.publish("kernel.token.revoked", { id }).catch((error: unknown) => {
      core.log.logger.warn(`The gateways were not told that a token is revoked: ${messageOf(error)}`);
    });
  }
  return found.map(([, record]) => record);
}

/** `life` is milliseconds, or Infinity. */
export async function issue({ state }: Core, terms: Terms, life: number): Promise<IssuedToken> {
  const now = Date.now();
  const record: TokenRecord = {
    id: randomBytes(6).toString("hex"),
    ...terms,
    createdAt: new Date(now).toISOString(),
    expiresAt: life === Infinity ? null : new Date(now + life).toISOString(),
  };
  // With 256 random bits there is nothing to guess, so a fast hash with no salt is enough.
  const token = `busbar_${randomBytes(32).toString("base64url")}`;
  await state.set(TOKENS + createHash("sha256").update(token).digest("hex"), record);
  return { ...record, token };
}

async function exchange(core: Core, key: string): Promise<IssuedToken> {
  const usable = (record: TokenRecord | undefined): TokenRecord => {
    if (record?.once && isLive(record)) return record;
    throw new CapabilityError("NOT_FOUND", "The one-time token is unknown, expired or used. Ask for a new one.");
  };
  const { name, roles, workspaces } = usable(core.state.get(key));
  // The deletion is conditional, so of several exchanges at once, on any nodes, only one gets past it.
  await core.state.update<TokenRecord>(key, (record) => void usable(record));
  return issue(core, { name, roles, workspaces }, EXCHANGED_LIFE);
}

function termsOf({ roster }: Core, { name, roles = [], workspaces = null, plugin, once }: Order): Terms {
  for (const workspace of workspaces ?? []) assertWorkspace(workspace);
  if (plugin === undefined) {
    if (roles.length === 0) throw invalid("roles", "is empty. Name a role, such as admin or viewer.");
  } else {
    if (roles.length > 0 || once)
      throw invalid("plugin", "cannot go with roles or once. Its manifest sets its limits.");
    roster.find(plugin);
  }
  return { name, roles: [...new Set(roles)], workspaces: workspaces && [...new Set(workspaces)], plugin, once };
}

export function lifeOf({ expiresIn, once }: Order): number {
  if (expiresIn === undefined) return once ? ONE_TIME_LIFE : DEFAULT_LIFE;
  if (expiresIn === "never" && !once) return Infinity;
  const life = parseDuration(expiresIn);
  if (life && life <= (once ? ONE_TIME_LIFE : LONGEST_LIFE)) return life;
  const remedy = once ? "Give a one-time token up to 10m." : "Give a duration such as 12h or 30d, or never.";
  throw invalid("expiresIn", `is ${JSON.stringify(expiresIn).slice(0, 50)}. ${remedy}`);
}

function isLive(record: TokenRecord | undefined): boolean {
  return record !== undefined && (record.expiresAt === null || Date.parse(record.expiresAt) > Date.now());
}

function invalid(field: string, message: string): CapabilityError {
  return new CapabilityError("INVALID_INPUT", `${field} ${message}`, { fieldErrors: [{ field, message }] });
}
