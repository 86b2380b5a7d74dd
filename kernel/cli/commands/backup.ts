import type { Command } from "commander";
import { formatSize } from "../../../proto/quantities.js";
import type { BackupOptions } from "../../backup/backup.js";
import { print, printJson, remark } from "../output.js";
import { projectDir } from "../project-dir.js";
import { withSteps } from "../steps.js";

const KEY_REMARKS = {
  included: "It holds the key to the secret settings, so keep it as safe as those. --no-secret-key leaves it out.",
  "left-out": "The secret settings in it need .kernel/secret.key, which is left out. Keep a copy of that elsewhere.",
  outside: "The secret settings in it need the file that secretKeyFile names. Keep a copy of that elsewhere.",
  none: undefined,
};

export function register(parent: Command): void {
  parent
    .command("backup")
    .description("Write the project's events, dead letters, stores, settings and installed plugins to one file")
    .argument("[file]", "(default: busbar-backup-TIME.tgz)")
    .option("--no-secret-key", "leave out the key that decrypts secret settings")
    .option("--files-only", "leave out the streams, as those on an outside NATS server must be")
    .option("--force", "replace the file if it exists")
    .option("--json", "print JSON")
    .addHelpText("after", "\nThe kernel may be running or stopped. The plugins/ folder is code, and is not included.")
    .action(async (given: string | undefined, options: BackupOptions & { json?: boolean }, command: Command) => {
      const { loadSettings } = await import("../../project/load-settings.js");
      const { backUp } = await import("../../backup/backup.js");
      const file = given || `busbar-backup-${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}.tgz`;
      const settings = loadSettings({ dir: projectDir(command) });
      const result = await withSteps((report) => backUp(settings, file, options, report));
      if (options.json) printJson(result);
      else print(`Wrote ${file} (${formatSize(result.bytes)}).`);
      const keyRemark = KEY_REMARKS[result.secretKey];
      if (keyRemark) remark(keyRemark);
    });
}
