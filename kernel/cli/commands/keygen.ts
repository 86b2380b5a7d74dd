import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import { print, printJson, remark } from "../output.js";

export function register(parent: Command): void {
  parent
    .command("keygen")
    .description("Make an Ed25519 key pair for signing plugins, and print the public key.")
    .argument("[name]", "writes NAME.key and NAME.pub", "signing")
    .option("--json", "print the public key and both paths as JSON")
    .action(async (name: string, options: { json?: boolean }) => {
      const stem = resolve(name.replace(/\.(key|pub)$/, ""));
      const [privateKeyFile, publicKeyFile] = [`${stem}.key`, `${stem}.pub`];
      const taken = [privateKeyFile, publicKeyFile].find((file) => existsSync(file));
      if (taken) throw new Error(`${taken} already exists, and is never overwritten. Give another name.`);

      const { privateKey, publicKey } = (await import("../../catalog/signature.js")).generateKeys();
      mkdirSync(dirname(stem), { recursive: true });
      writeFileSync(privateKeyFile, privateKey, { flag: "wx", mode: 0o600 });
      writeFileSync(publicKeyFile, `${publicKey}\n`, { flag: "wx" });
      if (options.json) return printJson({ publicKey, privateKeyFile, publicKeyFile });
      remark(`Keep ${privateKeyFile} secret, and give it to kernel pack --sign.`);
      remark(`Operators list the public key, or ${publicKeyFile}, under trustedKeys in kernel.yaml.`);
      print(publicKey);
    });
}
