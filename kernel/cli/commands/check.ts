import type { Command } from "commander";
import { print, printJson, remark } from "../output.js";
import { projectDir } from "../project-dir.js";

export function register(parent: Command): void {
  parent
    .command("check")
    .description(
      "Check manifests, schemas, dependencies and imports, with no kernel running. Exits with 1 on a problem.",
    )
    .option("--plugins <folder...>", "folders of plugins, or single plugins, in place of the project's own")
    .option("--json", "print { ok, plugins, problems, warnings }")
    .action(async (options: { plugins?: string[]; json?: boolean }, command: Command) => {
      const { readProjectCatalog } = await import("../../authoring/project-catalog.js");
      const { checkProject } = await import("../../authoring/check.js");
      const { settings, entries } = await readProjectCatalog({ dir: projectDir(command), plugins: options.plugins });
      const { problems, warnings } = await checkProject(settings, entries);
      const plugins = [...new Set(entries.filter(({ origin }) => origin !== "built-in").map(({ id }) => id))].sort();
      if (problems.length > 0) process.exitCode = 1;
      if (options.json) return printJson({ ok: problems.length === 0, plugins, problems, warnings });
      for (const problem of problems) print(`error: ${problem}`);
      for (const warning of warnings) print(`warning: ${warning}`);
      print(`Checked ${count(plugins, "plugin")}: ${count(problems, "problem")}, ${count(warnings, "warning")}.`);
      if (plugins.length === 0) remark("Make a plugin with kernel new ID, or name a folder with --plugins.");
    });
}

function count(items: unknown[], noun: string): string {
  return `${items.length || "no"} ${noun}${items.length === 1 ? "" : "s"}`;
}
