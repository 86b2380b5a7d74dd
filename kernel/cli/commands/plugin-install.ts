import type { Command } from "commander";
import type { Change } from "../../catalog/install/install.js";
import { printJson } from "../output.js";
import { checksumOption, failIfCrashed, printChange, printOutcome } from "../plugin-change.js";
import { LONG, withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("install")
    .description("Install a plugin, or upgrade one with no failed call")
    .argument("<source>", "a folder, a .zip, a .tgz, an http or https URL, or an npm spec")
    .option("--sha256 <checksum>", "refuse an archive that has another checksum", checksumOption)
    .option("--dry-run", "show what the plugin asks for, and install nothing")
    .option("--json", "print JSON")
    .action(async (text: string, options: { sha256?: string; dryRun?: boolean; json?: boolean }, command: Command) => {
      const { sha256, dryRun, json } = options;
      const source = (await import("../../catalog/install/sources.js")).canonicalSource(text, process.cwd());
      const change: Change = await withKernel(command, (bus) =>
        bus.call("kernel.plugin.install", { source, sha256, dryRun }, LONG),
      );
      const { id, version, replaces } = change;
      if (!dryRun) failIfCrashed(change);
      if (json) printJson(change);
      else if (dryRun) printChange(`${id} ${version} would ${replaces ? `replace ${replaces}` : "be added"}.`, change);
      else printOutcome(change);
    });
}
