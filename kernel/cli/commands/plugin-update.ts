import type { Command } from "commander";
import { messageOf } from "../../../proto/errors.js";
import type { Change } from "../../catalog/install/install.js";
import type { Outdated } from "../../catalog/install/updates.js";
import { printJson, remark, UsageError } from "../output.js";
import { checksumOption, failIfCrashed, printOutcome } from "../plugin-change.js";
import { LONG, withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("update")
    .description("Upgrade plugins from the sources that they were installed from")
    .argument("[id...]", "the plugins' ids (default: all that are outdated)")
    .option("--sha256 <checksum>", "the checksum of the new archive, for one plugin", checksumOption)
    .option("--json", "print JSON")
    .action(async (named: string[], { sha256, json }: { sha256?: string; json?: boolean }, command: Command) => {
      if (sha256 && named.length !== 1) throw new UsageError("--sha256 is for one archive. Name one plugin.");
      await withKernel(command, async (bus) => {
        const outdated: Outdated[] = named.length > 0 ? [] : await bus.call("kernel.plugin.outdated", {}, LONG);
        const ids = [...named, ...outdated.map(({ id }) => id)];
        const changes: Change[] = [];
        for (const id of ids) {
          try {
            const change: Change = await bus.call("kernel.plugin.update", { id, sha256 }, LONG);
            changes.push(change);
            failIfCrashed(change);
            if (!json) printOutcome(change);
          } catch (error) {
            process.exitCode = 1;
            remark(`error: ${id} was not updated. ${messageOf(error)}`);
          }
        }
        if (json) printJson(changes);
        else if (ids.length === 0) remark("No installed plugin has a higher version at its source.");
      });
    });
}
