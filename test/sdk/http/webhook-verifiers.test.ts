import { sign as signAsGitHub } from "@octokit/webhooks-methods";
import {
  verifyGitHubWebhook,
  verifyHmacWebhook,
  verifyStandardWebhook,
  verifyStripeWebhook,
  WebhookAuthenticationError,
} from "busbar/sdk";
import { Webhook } from "standardwebhooks";
import Stripe from "stripe";
import { describe, expect, test } from "vitest";

const BODY = '{ "text" :\t"caf\\u00e9 🎉\\/" }\r\n';
const SECRET = `whsec_${Buffer.from("a secret of some length").toString("base64")}`;
const OTHER_SECRET = `whsec_${Buffer.from("another secret").toString("base64")}`;
const now = () => Math.floor(Date.now() / 1000);

const senders = {
  GitHub: {
    verify: verifyGitHubWebhook,
    headers: async () => ({ "x-hub-signature-256": await signAsGitHub(SECRET, BODY) }),
  },
  Stripe: {
    verify: verifyStripeWebhook,
    headers: async (timestamp = now()) => ({
      "stripe-signature": Stripe.webhooks.generateTestHeaderString({ payload: BODY, secret: SECRET, timestamp }),
    }),
  },
  "Standard Webhooks": {
    verify: verifyStandardWebhook,
    headers: async (timestamp = now()) => ({
      "webhook-id": "msg_1",
      "webhook-timestamp": String(timestamp),
      "webhook-signature": `v1,AAAA ${new Webhook(SECRET).sign("msg_1", new Date(timestamp * 1000), BODY)}`,
    }),
  },
};

describe.each(Object.entries(senders))("%s", (_, { verify, headers }) => {
  const signed = async () => ({ rawBody: Buffer.from(BODY), headers: await headers() });

  test("accepts what the sender's library signed, with any one of several secrets", async () => {
    const request = await signed();
    expect(() => verify(request, { secret: SECRET })).not.toThrow();
    expect(() => verify(request, { secret: [OTHER_SECRET, SECRET] })).not.toThrow();
    expect(() => verify(request, { secret: OTHER_SECRET })).toThrow(WebhookAuthenticationError);
  });

  test("refuses a change of any one byte", async () => {
    for (let index = 0; index < Buffer.byteLength(BODY); index++) {
      const request = await signed();
      request.rawBody[index] ^= 1;
      expect(() => verify(request, { secret: SECRET })).toThrow(WebhookAuthenticationError);
    }
  });

  test("refuses a missing, shortened or garbled header", async () => {
    const request = await signed();
    for (const [name, value] of Object.entries(request.headers)) {
      for (const changed of [undefined, value.slice(0, -1), `${value.slice(0, -1)}é`]) {
        const damaged = { ...request, headers: { ...request.headers, [name]: changed } };
        expect(() => verify(damaged, { secret: SECRET })).toThrow(WebhookAuthenticationError);
      }
    }
  });

  test.each([[""], [undefined], [[]]])("takes the secret %j for the plugin's fault", async (secret) => {
    const request = await signed();
    expect(() => verify(request, { secret })).toThrow(/secret is empty/);
  });
});

test.each(["Stripe", "Standard Webhooks"])("%s refuses a time outside the tolerance", async (name) => {
  const { verify, headers } = senders[name];
  for (const offset of [-3600, 3600]) {
    const request = { rawBody: Buffer.from(BODY), headers: await headers(now() + offset) };
    expect(() => verify(request, { secret: SECRET })).toThrow(/too far from now/);
    expect(() => verify(request, { secret: SECRET, tolerance: "2h" })).not.toThrow();
  }
});

test.each([
  ["sha1", "effcdf6ae5eb2fa2d27416d5f184df9c259a7c79"],
  ["sha256", "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"],
])("plain HMAC accepts test case 2 of RFC 2202 and RFC 4231 with %s", (algorithm, hex) => {
  const check = (signature, options = {}) =>
    verifyHmacWebhook(
      { rawBody: Buffer.from("what do ya want for nothing?"), headers: { "x-signature": signature } },
      { secret: "Jefe", header: "X-Signature", algorithm, ...options },
    );
  expect(() => check(hex)).not.toThrow();
  expect(() => check(hex.toUpperCase())).not.toThrow();
  expect(() => check(Buffer.from(hex, "hex").toString("base64"), { encoding: "base64" })).not.toThrow();
  expect(() => check(`${hex}00`)).toThrow(WebhookAuthenticationError);
  expect(() => check(hex, { prefix: "v1=" })).toThrow(WebhookAuthenticationError);
});
