import { createHmac, timingSafeEqual } from "node:crypto";
import { CapabilityError } from "../../proto/errors.js";
import { parseDuration } from "../../proto/quantities.js";
import type { WebhookRequest } from "../api/http.js";

/** Thrown by a webhook handler to answer 401. The sender sees the message. */
export class WebhookAuthenticationError extends CapabilityError {
  override name = "WebhookAuthenticationError";

  constructor(message = "The webhook could not be authenticated.", options: { cause?: unknown } = {}) {
    super("WEBHOOK_UNAUTHENTICATED", message, options);
  }
}

type Signed = Pick<WebhookRequest, "rawBody" | "headers">;

interface SecretOptions {
  /** With several, as during a rotation, any one may match. */
  secret: string | string[];
}

interface TimestampOptions extends SecretOptions {
  /** How far the signed time may be from now, in milliseconds or as a duration. Default: `5m`. */
  tolerance?: number | string;
}

interface HmacOptions extends SecretOptions {
  /** The header that holds the signature. */
  header: string;
  /** Default: `sha256`. */
  algorithm?: "sha1" | "sha256" | "sha512";
  /** Default: `hex`. */
  encoding?: "hex" | "base64";
  /** Text before the signature, such as `sha256=`. */
  prefix?: string;
}

/** Throws `WebhookAuthenticationError` unless the header holds the HMAC of the body. Compares in constant time. */
export function verifyHmacWebhook(request: Signed, options: HmacOptions): void {
  const { header, algorithm = "sha256", encoding = "hex", prefix = "" } = options;
  const expected = secretsOf(options).map((key) => createHmac(algorithm, key).update(request.rawBody).digest(encoding));
  const offered = valuesAfter(prefix, [headerOf(request, header)]);
  assertMatch(header, expected, encoding === "hex" ? offered.map((text) => text.toLowerCase()) : offered);
}

/** Throws `WebhookAuthenticationError` unless `X-Hub-Signature-256` is right. */
export function verifyGitHubWebhook(request: Signed, { secret }: SecretOptions): void {
  verifyHmacWebhook(request, { secret, header: "x-hub-signature-256", prefix: "sha256=" });
}

/** Throws `WebhookAuthenticationError` unless `Stripe-Signature` is right and recent. */
export function verifyStripeWebhook(request: Signed, options: TimestampOptions): void {
  const secrets = secretsOf(options);
  const parts = headerOf(request, "stripe-signature").split(",");
  const [timestamp = ""] = valuesAfter("t=", parts);
  const expected = secrets.map((key) => sign(key, `${timestamp}.`, request).toString("hex"));
  assertMatch("stripe-signature", expected, valuesAfter("v1=", parts));
  assertRecent(timestamp, options);
}

/** Throws `WebhookAuthenticationError` unless the Standard Webhooks `v1` signature is right and recent. */
export function verifyStandardWebhook(request: Signed, options: TimestampOptions): void {
  const keys = secretsOf(options).map(decodeStandardSecret);
  const timestamp = headerOf(request, "webhook-timestamp");
  const preamble = `${headerOf(request, "webhook-id")}.${timestamp}.`;
  const expected = keys.map((key) => sign(key, preamble, request).toString("base64"));
  assertMatch("webhook-signature", expected, valuesAfter("v1,", headerOf(request, "webhook-signature").split(" ")));
  assertRecent(timestamp, options);
}

/** Anyone can sign with an empty secret, so it is the plugin's fault (500) and never a match. */
function secretsOf({ secret }: SecretOptions): string[] {
  const secrets = [secret].flat();
  if (secrets.length > 0 && secrets.every((each) => typeof each === "string" && each !== "")) return secrets;
  throw new TypeError("secret is empty. Set it to the signing secret that the sender shows you.");
}

function decodeStandardSecret(secret: string): Buffer {
  const encoded = secret.replace(/^whsec_/, "");
  if (/^[A-Za-z0-9+/]{2,}={0,2}$/.test(encoded)) return Buffer.from(encoded, "base64");
  throw new TypeError("secret is not base64. Give it as the sender shows it, such as whsec_MfKQ9r8G.");
}

function headerOf({ headers }: Signed, name: string): string {
  const value = headers[name.toLowerCase()];
  if (!value) throw new WebhookAuthenticationError(`The ${name} header is missing. Sign the request.`);
  return value;
}

function valuesAfter(prefix: string, parts: string[]): string[] {
  return parts.flatMap((part) => (part.trim().startsWith(prefix) ? [part.trim().slice(prefix.length)] : []));
}

function sign(key: string | Buffer, preamble: string, { rawBody }: Signed): Buffer {
  return createHmac("sha256", key).update(preamble).update(rawBody).digest();
}

function assertMatch(header: string, expected: string[], offered: string[]): void {
  for (const theirs of offered.map((text) => Buffer.from(text))) {
    if (expected.some((ours) => ours.length === theirs.length && timingSafeEqual(Buffer.from(ours), theirs))) return;
  }
  throw new WebhookAuthenticationError(`The ${header} header does not match the body. Check the signing secret.`);
}

function assertRecent(seconds: string, { tolerance = "5m" }: TimestampOptions): void {
  const limit = parseDuration(tolerance);
  if (limit === undefined) throw new TypeError(`tolerance is ${tolerance}. Give milliseconds, or text such as 5m.`);
  if (Math.abs(Date.now() - Number(seconds) * 1000) <= limit) return;
  throw new WebhookAuthenticationError("The signed timestamp is too far from now. Check the clocks, and send again.");
}
