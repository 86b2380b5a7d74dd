import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

/** An encrypted value as it is stored: AES-256-GCM, with the nonce first and the tag last, in base64. */
interface Sealed {
  $secret: string;
}

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Encrypts secret settings with the given key or else that in a file, which is made when the first secret is stored. */
export class Secrets {
  constructor(
    private readonly keyFile: string,
    private readonly keyText?: string,
  ) {}

  get #source(): string {
    return this.keyText ? "KERNEL_SECRET_KEY" : this.keyFile;
  }

  get hasKey(): boolean {
    return Boolean(this.keyText) || existsSync(this.keyFile);
  }

  /** `plugin` is bound into the result, so that one plugin's secret cannot be passed off as another's. */
  seal(value: unknown, plugin: string): Sealed {
    if (!this.hasKey) {
      mkdirSync(dirname(this.keyFile), { recursive: true });
      writeFileSync(this.keyFile, `${randomBytes(32).toString("base64")}\n`, { mode: 0o600, flag: "wx", flush: true });
    }
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#key(), nonce).setAAD(Buffer.from(plugin));
    const body = Buffer.concat([cipher.update(JSON.stringify(value)), cipher.final()]);
    return { $secret: Buffer.concat([nonce, body, cipher.getAuthTag()]).toString("base64") };
  }

  /** A copy with every sealed value in it decrypted. For one that cannot be, `fail` is called, and it is left out. */
  open(value: unknown, plugin: string, fail: (path: string, cause: string) => void, path: string[] = []): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value))
      return value.map((item, index) => this.open(item, plugin, fail, [...path, String(index)]));
    if (!isSealed(value)) {
      const fields = Object.entries(value).map(([key, inner]) => [key, this.open(inner, plugin, fail, [...path, key])]);
      return Object.fromEntries(fields.filter(([, inner]) => inner !== undefined));
    }
    try {
      const bytes = Buffer.from(value.$secret, "base64");
      const decipher = createDecipheriv("aes-256-gcm", this.#key(), bytes.subarray(0, NONCE_BYTES));
      decipher.setAAD(Buffer.from(plugin)).setAuthTag(bytes.subarray(-TAG_BYTES));
      return JSON.parse(
        Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString(),
      );
    } catch {
      fail(path.join("."), `${this.#source} ${this.hasKey ? "is not the key that encrypted it" : "is missing"}`);
      return undefined;
    }
  }

  #key(): Buffer {
    const text = (this.keyText || readFileSync(this.keyFile, "utf8")).trim();
    if (text.length < 32)
      throw new Error(`${this.#source} is too short for a key. Fill it with "openssl rand -base64 32".`);
    return Buffer.from(hkdfSync("sha256", text, "", "busbar settings", 32));
  }
}

function isSealed(value: unknown): value is Sealed {
  return typeof value === "object" && value !== null && typeof (value as Sealed).$secret === "string";
}
