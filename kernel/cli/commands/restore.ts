import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { messageOf } from "../../../proto/errors.js";
import { SECRET_KEY } from "../../backup/layout.js";
import type { RestoreResult } from "../../backup/restore.js";
import { projectPaths } from "../../project/paths.js";
import { print, printJson, remark } from "../output.js";
import { projectDir } from "../project-dir.js";
import { withSteps } from "../steps.js";

export function register(parent: Command): void {
  parent
    .command("restore")
    .description("Put a backup's data into a project whose kernel is stopped")
    .argument("<file>", 'a file that "kernel backup" wrote')
    .option("--force", "if the project has data, move it to .kernel/replaced-TIME first")
    .option("--json", "print JSON")
    .action(async (file: string, { force = false, json }: { force?: boolean; json?: boolean }, command: Command) => {
      const { restore } = await import("../../backup/restore.js");
      const dir = projectDir(command);
      const result = await withSteps((report) => restore(dir, file, force, report));
      if (json) printJson(result);
      else print(`Restored the data of ${result.createdAt} into ${dir}.`);
      if (result.replaced) remark(`The earlier data is in ${result.replaced}. Delete it once you are sure.`);
      for (const name of result.kept) remark(`${name} differs from the one in the backup, and was left as it is.`);
      for (const need of await needsOf(dir, result)) remark(need);
    });
}

/** What the operator must still do before the kernel can use the restored data. */
async function needsOf(dir: string, { namespace, streams, secretKey }: RestoreResult): Promise<string[]> {
  const { loadSettings } = await import("../../project/load-settings.js");
  try {
    const settings = loadSettings({ dir });
    const keyFile = settings.secretKeyFile ?? join(projectPaths(dir).data, SECRET_KEY);
    return [
      !streams && "The backup has no streams: no events, dead letters, stores or stored settings.",
      streams &&
        settings.nats &&
        "This project uses an outside NATS server. Remove that setting to use the restored streams.",
      settings.namespace !== namespace &&
        `The data is in another namespace. Set "namespace: ${namespace}" in kernel.yaml.`,
      secretKey !== "none" && !existsSync(keyFile) && `Secret settings need their key. Copy it to ${keyFile}.`,
      !settings.plugins.some(existsSync) && "Copy the project's plugins/ folder here too. Their events wait for them.",
    ].filter((need) => typeof need === "string");
  } catch (error) {
    return [`The kernel cannot start yet: ${messageOf(error)}`];
  }
}
