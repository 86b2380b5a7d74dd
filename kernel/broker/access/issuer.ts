import { createPrivateKey, createPublicKey, type KeyObject, sign } from "node:crypto";

const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
/** What precedes the 32 bytes of an Ed25519 seed in PKCS #8. */
const PKCS8_HEAD = Buffer.from("302e020100300506032b657004220420", "hex");
const ACCOUNT_KEY_HEAD = Buffer.from([0x00]);
const ACCOUNT_SEED_HEAD = Buffer.from([0x90, 0x00]);
const JWT_HEADER = encode({ typ: "JWT", alg: "ed25519-nkey" });

/** The account nkey that signs the answers to the broker's auth callout. NATS's own library signs 100 times slower. */
export class Issuer {
  /** For the server's configuration. It starts with `A`. */
  readonly publicKey: string;
  readonly #privateKey: KeyObject;

  /** Undefined unless the text is an account seed, which starts with `SA`. */
  static parse(text: string): Issuer | undefined {
    const bits = [...text].map((letter) => BASE32.indexOf(letter).toString(2).padStart(5, "0")).join("");
    const seed = Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => Number.parseInt(byte, 2))).subarray(2, 34);
    return seed.length === 32 && toNkey(ACCOUNT_SEED_HEAD, seed) === text ? new Issuer(seed) : undefined;
  }

  constructor(private readonly bytes: Buffer) {
    this.#privateKey = createPrivateKey({ key: Buffer.concat([PKCS8_HEAD, bytes]), format: "der", type: "pkcs8" });
    const raw = createPublicKey(this.#privateKey).export({ format: "der", type: "spki" }).subarray(-32);
    this.publicKey = toNkey(ACCOUNT_KEY_HEAD, raw);
  }

  get seed(): string {
    return toNkey(ACCOUNT_SEED_HEAD, this.bytes);
  }

  jwt(claims: object): string {
    const body = `${JWT_HEADER}.${encode({ iss: this.publicKey, iat: Math.floor(Date.now() / 1000), ...claims })}`;
    return `${body}.${sign(null, Buffer.from(body), this.#privateKey).toString("base64url")}`;
  }
}

function encode(value: object): string {
  return Buffer.from(JSON.stringify(value)).toString("base64url");
}

/** Base32 of the bytes and their CRC-16/XMODEM. */
function toNkey(head: Buffer, key: Buffer): string {
  let crc = 0;
  for (const byte of [...head, ...key]) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  const bits = [...head, ...key, crc & 0xff, crc >> 8].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  return (bits.match(/.{1,5}/g) ?? []).map((group) => BASE32[Number.parseInt(group.padEnd(5, "0"), 2)]).join("");
}
