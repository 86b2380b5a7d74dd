import { join, resolve } from "node:path";
import type { Command } from "commander";
import { displayPath } from "../../files/display-path.js";
import { repeatedOption } from "../arguments.js";
import { print, printJson, remark } from "../output.js";
import { projectDir } from "../project-dir.js";

interface Options {
  plugins?: string[];
  out?: string;
  json?: boolean;
}

export function register(parent: Command): void {
  parent
    .command("types")
    .description("Turn the manifests into declarations, so that a wrong key or payload is a compile error")
    .option("--plugins <folder>", "as for start; may be repeated", repeatedOption)
    .option("--out <file>", "where to write them (default: busbar-types.d.ts in the project)")
    .option("--json", "print JSON")
    .action(async ({ plugins, out, json }: Options, command: Command) => {
      const [{ readProjectCatalog }, { TYPES_FILE, writeTypes }, { ensureTsconfig }] = await Promise.all([
        import("../../authoring/project-catalog.js"),
        import("../../authoring/types.js"),
        import("../../authoring/types-tsconfig.js"),
      ]);
      const { settings, entries } = await readProjectCatalog({ dir: projectDir(command), plugins });
      const file = out ? resolve(out) : join(settings.dir, TYPES_FILE);
      const warnings = await writeTypes(entries, file);
      if (json) printJson({ file, warnings });
      else print(displayPath(file, process.cwd()));
      for (const warning of warnings) remark(warning);
      if (!out && ensureTsconfig(settings.dir)) remark("Also wrote tsconfig.json, since the project had none.");

      const problems = entries.flatMap(({ manifest, problems }) => (manifest ? [] : problems));
      if (problems.length > 0) throw new Error(`Plugins with a broken manifest were left out. ${problems.join(" ")}`);
    });
}
