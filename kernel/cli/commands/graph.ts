import { type Command, Option } from "commander";
import { print, printJson, remark } from "../output.js";
import { projectDir } from "../project-dir.js";

export function register(parent: Command): void {
  parent
    .command("graph")
    .description("Print each plugin above what it depends on, with no kernel running.")
    .option("--plugins <folder...>", "folders of plugins, or single plugins, in place of the project's own")
    .addOption(new Option("--mermaid", "print a Mermaid flowchart").conflicts("json"))
    .option("--json", "print the plugins and their links as JSON")
    .action(async (options: { plugins?: string[]; mermaid?: boolean; json?: boolean }, command: Command) => {
      const { readProjectCatalog } = await import("../../authoring/project-catalog.js");
      const { resolvePlugins } = await import("../../catalog/resolve.js");
      const { buildGraph, drawMermaid, drawTree } = await import("../../authoring/graph.js");
      const { settings, entries } = await readProjectCatalog({ dir: projectDir(command), plugins: options.plugins });
      const nodes = buildGraph(resolvePlugins(entries, settings.bindings));
      if (options.json) return printJson(nodes);
      if (nodes.length === 0 && !options.mermaid) return remark("There are no plugins. Make one with kernel new ID.");
      print(options.mermaid ? drawMermaid(nodes) : drawTree(nodes));
      for (const problem of nodes.flatMap(({ problems }) => problems)) remark(problem);
    });
}
