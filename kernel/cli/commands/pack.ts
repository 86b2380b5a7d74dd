import { resolve } from "node:path";
import type { Command } from "commander";
import { formatSize } from "../../../proto/quantities.js";
import type { PackOptions } from "../../authoring/pack.js";
import { print, printJson, remark, UsageError } from "../output.js";
import { projectDir } from "../project-dir.js";

export function register(parent: Command): void {
  parent
    .command("pack")
    .description("Build a reproducible archive of a plugin, and print its path.")
    .argument("[folder]", "the plugin's folder (default: --dir, or the working folder)")
    .option("--out <file>", "where to write it, as .tgz or .zip (default: ID-VERSION.tgz)")
    .option("--sign <key file>", "sign every file with a key from kernel keygen")
    .option("--thin", "leave node_modules out, for npm to fetch at install time")
    .option("--json", "print the path, checksum and size as JSON")
    .action(async (folder: string | undefined, options: PackOptions & { json?: boolean }, command: Command) => {
      if (options.out !== undefined && !/\.(tgz|tar\.gz|zip)$/i.test(options.out)) {
        throw new UsageError(`--out must name a .tgz or .zip file, but is ${options.out}.`);
      }
      const { pack } = await import("../../authoring/pack.js");
      const packed = await pack(folder === undefined ? projectDir(command) : resolve(folder), options);
      if (options.json) return printJson(packed);
      remark(
        `Packed ${packed.id} ${packed.version}: ${packed.files} files, ${formatSize(packed.bytes)}, ${packed.signed ? "signed" : "not signed"}.`,
      );
      if (packed.thin) remark("It is thin: npm fetches its dependencies when it is installed.");
      remark(`SHA-256: ${packed.sha256}`);
      print(packed.file);
    });
}
