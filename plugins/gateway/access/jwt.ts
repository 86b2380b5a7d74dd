import type { JWTPayload, JWTVerifyGetKey } from "jose";
import type { JwtSettings } from "../gateway.js";
import { DEFAULT_WORKSPACE } from "../names.js";
import { Problem, unauthenticated } from "../problems.js";
import type { Identity } from "./roles.js";

/** The errors of jose that are the issuer's fault and not the token's. */
const ISSUER_FAULTS = new Set(["ERR_JOSE_GENERIC", "ERR_JWKS_TIMEOUT", "ERR_JWKS_INVALID"]);

/** A function that checks a JWT against the issuer's keys, or throws a 401, or a 503 when it cannot get them. */
export function createJwtVerifier(settings: JwtSettings): (token: string) => Promise<Identity> {
  const { issuer, audience, jwksUrl } = settings;
  let keys: JWTVerifyGetKey | undefined;
  return async (token) => {
    const { createRemoteJWKSet, errors, jwtVerify } = await import("jose");
    try {
      keys ??= createRemoteJWKSet(new URL(jwksUrl));
      const { payload } = await jwtVerify(token, keys, { issuer, audience, requiredClaims: ["exp", "sub"] });
      return identityOf(payload, settings);
    } catch (cause) {
      if (cause instanceof errors.JOSEError && !ISSUER_FAULTS.has(cause.code)) {
        throw unauthenticated(`The JWT was refused: ${cause.message}. Get a new one from ${issuer}.`);
      }
      throw new Problem(503, "UNAVAILABLE", "The issuer's keys could not be fetched. Check http.jwt.jwksUrl.", {
        cause,
      });
    }
  };
}

/** Whether the text is a JWT that says it is from this issuer. Nothing is verified. */
export function claimsIssuer(token: string, { issuer }: JwtSettings): boolean {
  try {
    return JSON.parse(Buffer.from(token.split(".")[1] ?? "", "base64url").toString()).iss === issuer;
  } catch {
    return false;
  }
}

function identityOf(payload: JWTPayload, { rolesClaim, workspacesClaim }: JwtSettings): Identity {
  // An issuer that knows nothing of workspaces must not open all of them by its silence.
  const workspaces = listAt(payload, workspacesClaim) ?? [DEFAULT_WORKSPACE];
  return {
    id: String(payload.sub),
    roles: listAt(payload, rolesClaim) ?? [],
    workspaces: workspaces.includes("*") ? null : workspaces,
    expiresAt: Number(payload.exp) * 1000,
  };
}

/** A claim's name may itself have dots, as a URL does; failing that, the dots lead into nested objects. */
function listAt(payload: JWTPayload, claim: string): string[] | undefined {
  const value =
    payload[claim] ?? claim.split(".").reduce<unknown>((outer, name) => (outer as JWTPayload | null)?.[name], payload);
  if (value === undefined) return undefined;
  if (typeof value === "string") return value.split(" ").filter(Boolean);
  return Array.isArray(value) ? value.filter((each) => typeof each === "string") : [];
}
