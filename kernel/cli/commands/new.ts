import type { Command } from "commander";
import { HOST, isName, KERNEL } from "../../../proto/keys.js";
import { displayPath } from "../../files/display-path.js";
import { print, printJson, remark, UsageError } from "../output.js";
import { projectDir } from "../project-dir.js";

export function register(parent: Command): void {
  parent
    .command("new")
    .description("Make a working plugin with a test in the plugins folder, and print its path.")
    .argument("<id>", "the plugin's id, such as billing or com.example.billing")
    .option("--json", "print { id, dir }")
    .action(async (id: string, options: { json?: boolean }, command: Command) => {
      if (!isName(id)) {
        throw new UsageError(
          `${JSON.stringify(id)} is not a plugin id. Use letters, digits, dots, - and _, starting with a letter or digit.`,
        );
      }
      if (id === HOST || id.split(".")[0] === KERNEL) throw new UsageError(`The id ${id} is reserved. Choose another.`);
      const { loadSettings } = await import("../../project/load-settings.js");
      const { scaffold } = await import("../../authoring/scaffold.js");
      const dir = await scaffold(id, loadSettings({ dir: projectDir(command) }));
      if (options.json) return printJson({ id, dir });
      print(displayPath(dir, process.cwd()));
      const kernel = process.env.npm_command === "exec" ? "npx kernel" : "kernel";
      remark(`Run it with:   ${kernel} start --dev\nThen call it:  ${kernel} call ${id}.greet '{"name":"Ada"}'`);
    });
}
