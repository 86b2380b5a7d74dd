import { nkeys } from "nats";
import { expect, test } from "vitest";
import { Issuer } from "../../../../kernel/broker/access/issuer.js";

test("agrees with NATS's own library on seeds, keys and signatures", () => {
  const pair = nkeys.createAccount();
  const seed = Buffer.from(pair.getSeed()).toString();
  const issuer = Issuer.parse(seed);
  expect([issuer.seed, issuer.publicKey]).toEqual([seed, pair.getPublicKey()]);
  const [header, claims, signature] = issuer.jwt({ sub: "x" }).split(".");
  expect(pair.verify(Buffer.from(`${header}.${claims}`), Buffer.from(signature, "base64url"))).toBe(true);
});

test("takes nothing but an account seed", () => {
  const seed = Buffer.from(nkeys.createAccount().getSeed()).toString();
  const mistyped = `${seed.slice(0, 20)}${seed[20] === "A" ? "B" : "A"}${seed.slice(21)}`;
  for (const text of ["", "hello", mistyped, Buffer.from(nkeys.createUser().getSeed()).toString()])
    expect(Issuer.parse(text)).toBeUndefined();
});
