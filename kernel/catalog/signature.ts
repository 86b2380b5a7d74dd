import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject, sign, verify } from "node:crypto";
import { quote } from "../files/shape.js";
import { hashFiles, type PluginFiles } from "./archive/plugin-files.js";

export const SIGNATURE_FILE = "plugin.sig";
const KEY_PREFIX = "ed25519:";
const FORMAT = 1;

/** The content of `plugin.sig`. */
interface Signature {
  format: number;
  key: string;
  /** The SHA-256 of every other file, in the order of the paths. */
  files: [path: string, hash: string][];
  signature: string;
}

/** The private key is PKCS #8 in PEM. The public key is one line, in the form that `trustedKeys` takes. */
export function generateKeys(): { privateKey: string; publicKey: string } {
  const { privateKey } = generateKeyPairSync("ed25519");
  return {
    privateKey: String(privateKey.export({ type: "pkcs8", format: "pem" })),
    publicKey: publicKeyOf(privateKey),
  };
}

/** The files with a new `plugin.sig`. The same files and key always give the same bytes. */
export function signFiles(files: PluginFiles, privateKey: string, keyFile: string): PluginFiles {
  const key = readPrivateKey(privateKey, keyFile);
  const hashes = hashOthers(files);
  const signature = sign(null, signedBytes(hashes), key).toString("base64url");
  const content: Signature = { format: FORMAT, key: publicKeyOf(key), files: hashes, signature };
  return new Map(files).set(SIGNATURE_FILE, { data: Buffer.from(`${JSON.stringify(content)}\n`), executable: false });
}

/** Throws, saying why, unless one of the keys has signed exactly these files. With no keys, anything passes. */
export function assertTrusted(files: PluginFiles, trustedKeys: string[]): void {
  if (trustedKeys.length === 0) return;
  const data = files.get(SIGNATURE_FILE)?.data;
  if (!data) throw new Error("It is not signed, and trustedKeys is set. Sign it with kernel pack --sign.");
  const signed = readSignature(data);
  if (!signed) throw tampered(`its ${SIGNATURE_FILE} is not a valid signature`);
  if (!trustedKeys.includes(signed.key)) {
    throw new Error(
      `It is signed by ${signed.key}, which is not in trustedKeys. Add that key only if you trust its owner.`,
    );
  }
  const expected = new Map(signed.files);
  for (const [path, hash] of hashOthers(files)) {
    if (expected.get(path) !== hash) throw tampered(`${quote(path)} was ${expected.has(path) ? "altered" : "added"}`);
    expected.delete(path);
  }
  for (const path of expected.keys()) throw tampered(`${quote(path)} was removed`);
}

/** Undefined unless the signature is well formed and was made, by the key that it names, over the hashes that it lists. */
function readSignature(data: Buffer): Signature | undefined {
  try {
    const content = JSON.parse(data.toString()) as Signature;
    const key = createPublicKey({
      format: "jwk",
      key: { kty: "OKP", crv: "Ed25519", x: content.key.slice(KEY_PREFIX.length) },
    });
    const isValid = verify(null, signedBytes(content.files), key, Buffer.from(content.signature, "base64url"));
    return content.format === FORMAT && isValid ? content : undefined;
  } catch {
    return undefined;
  }
}

function hashOthers(files: PluginFiles): Signature["files"] {
  return hashFiles(files).filter(([path]) => path !== SIGNATURE_FILE);
}

/** The first line keeps a signature that the key made for another purpose from passing as one of these. */
function signedBytes(hashes: Signature["files"]): Buffer {
  return Buffer.from(`busbar plugin signature ${FORMAT}\n${JSON.stringify(hashes)}`);
}

function readPrivateKey(pem: string, file: string): KeyObject {
  try {
    const key = createPrivateKey(pem);
    if (key.asymmetricKeyType === "ed25519") return key;
  } catch {
    // OpenSSL's own message names neither the file nor the remedy.
  }
  throw new Error(`${file} is not an Ed25519 private key. Give the .key file that kernel keygen made.`);
}

function publicKeyOf(privateKey: KeyObject): string {
  return KEY_PREFIX + createPublicKey(privateKey).export({ format: "jwk" }).x;
}

function tampered(cause: string): Error {
  return new Error(`It does not match its signature: ${cause}. Get the plugin again from its author.`);
}
