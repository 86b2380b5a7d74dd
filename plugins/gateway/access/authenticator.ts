import { createHash } from "node:crypto";
import type { Plugin } from "busbar/sdk";
import type { Settings } from "../gateway.js";
import type { TokenRecord } from "../kernel-shapes.js";
import { unauthenticated } from "../problems.js";
import { createJwtVerifier } from "./jwt.js";
import { type Access, accessOf, type Identity } from "./roles.js";

export const TOKEN_PREFIX = "busbar_";

/** How long a lookup is trusted. It bounds the harm of a missed `kernel.token.revoked` event. */
export const TRUST_TIME = 2000;
const MAX_REMEMBERED = 10_000;

const UNKNOWN_TOKEN = "The token is unknown, expired or revoked. Make one with: kernel token create --role admin";

/** Turns bearer tokens into access. The kernel is asked by hash, so a token never leaves this process. */
export class Authenticator {
  readonly #plugin: Plugin;
  readonly #settings: Settings;
  readonly #verifyJwt: ((token: string) => Promise<Identity>) | undefined;
  readonly #remembered = new Map<string, { access: Access; trustedUntil: number }>();
  readonly #lookups = new Map<string, Promise<Access>>();
  readonly #watchers = new Set<(tokenId: string) => void>();
  #revocations = 0;

  constructor(plugin: Plugin, settings: Settings) {
    this.#plugin = plugin;
    this.#settings = settings;
    this.#verifyJwt = settings.jwt && createJwtVerifier(settings.jwt);
  }

  /** Listens for revocations until the signal aborts. */
  follow(signal: AbortSignal): Promise<void> {
    return this.#plugin.tail("kernel.token.revoked", (event) => this.revoke(event.payload.id), { signal });
  }

  /** The access of a token that was checked a moment ago. */
  recall(token: string): Access | undefined {
    const entry = this.#remembered.get(token);
    return entry && Date.now() < entry.trustedUntil ? entry.access : undefined;
  }

  /** Whether the token was good when it was last checked. */
  knows(token: string): boolean {
    return this.#remembered.has(token);
  }

  /** Checks the token anew, or throws a 401. Requests that arrive together share one check. */
  authenticate(token: string): Promise<Access> {
    let lookup = this.#lookups.get(token);
    if (!lookup) {
      lookup = this.#check(token).finally(() => this.#lookups.delete(token));
      this.#lookups.set(token, lookup);
    }
    return lookup;
  }

  /** Forgets a token that the kernel has revoked, and tells the watchers. */
  revoke(tokenId: string): void {
    this.#revocations++;
    for (const [token, { access }] of this.#remembered) if (access.tokenId === tokenId) this.#remembered.delete(token);
    for (const watcher of this.#watchers) watcher(tokenId);
  }

  /** Reports each revocation until the signal aborts. */
  watch(watcher: (tokenId: string) => void, signal: AbortSignal): void {
    this.#watchers.add(watcher);
    signal.addEventListener("abort", () => this.#watchers.delete(watcher));
  }

  async #check(token: string): Promise<Access> {
    const revocations = this.#revocations;
    const identity = await this.#identify(token);
    // The kernel may have answered just before it revoked this very token.
    if (revocations !== this.#revocations) return this.#check(token);
    this.#remembered.delete(token);
    if (!identity) throw unauthenticated(UNKNOWN_TOKEN);

    const access = accessOf(identity, this.#settings.roles);
    const [oldest] = this.#remembered.keys();
    if (oldest !== undefined && this.#remembered.size >= MAX_REMEMBERED) this.#remembered.delete(oldest);
    this.#remembered.set(token, { access, trustedUntil: Math.min(Date.now() + TRUST_TIME, access.expiresAt) });
    return access;
  }

  async #identify(token: string): Promise<Identity | undefined> {
    if (!token.startsWith(TOKEN_PREFIX)) return this.#verifyJwt?.(token);
    const input = { hash: hashOf(token) };
    const record: TokenRecord | null = await this.#plugin.call("kernel.token.lookup", input, { timeout: 5000 });
    if (!record) return undefined;
    if (record.once) throw unauthenticated("This token is only for signing in. Send it to POST /api/token/exchange.");
    const { id, roles, workspaces, plugin, expiresAt } = record;
    const expiry = expiresAt === null ? Infinity : Date.parse(expiresAt);
    return {
      id: plugin ? `plugin:${plugin}` : `token:${id}`,
      tokenId: id,
      roles,
      workspaces,
      plugin,
      expiresAt: expiry,
    };
  }
}

export function hashOf(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}

/** The token in an Authorization header. */
export function bearerOf(header: string | undefined): string | undefined {
  return header?.slice(0, 7).toLowerCase() === "bearer " ? header.slice(7).trimStart() : undefined;
}
