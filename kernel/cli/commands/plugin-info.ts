import type { Command } from "commander";
import type { PluginInfo } from "../../catalog/install/info.js";
import { describePermissions } from "../../catalog/permissions.js";
import { print, printJson } from "../output.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("info")
    .description("Show a plugin's manifest, permissions and README")
    .argument("<id>", "the plugin's id")
    .option("--json", "print JSON, with the whole manifest")
    .action(async (id: string, options: { json?: boolean }, command: Command) => {
      const info: PluginInfo = await withKernel(command, (bus) => bus.call("kernel.plugin.info", { id }));
      if (options.json) printJson(info);
      else print(describe(info));
    });
}

function describe(info: PluginInfo): string {
  const { id, version, state, reason, manifest, permissions, previous, readme } = info;
  const ranges = (map: Record<string, string> = {}): string =>
    Object.entries(map)
      .map(([name, range]) => `${name} ${range}`)
      .join(", ");
  const facts = {
    name: manifest?.name,
    about: manifest?.description,
    author: manifest?.author,
    license: manifest?.license,
    homepage: manifest?.homepage,
    source: info.source,
    folder: info.dir,
    previous: previous && `${previous.version}, for "kernel plugin rollback ${id}"`,
    requires: ranges(manifest?.dependencies),
    optional: ranges(manifest?.optionalDependencies),
    conflicts: ranges(manifest?.conflicts),
    provides: ranges(manifest?.provides),
    serves: Object.keys(manifest?.capabilities ?? {}).join(", "),
    http: [...Object.keys(manifest?.http ?? {}), ...(manifest?.webhook ? ["webhook"] : [])].join(", "),
    resources: Object.keys(manifest?.resources ?? {}).join(", "),
  };
  const asked = permissions ? describePermissions(permissions) : [];
  return [
    `${version ? `${id} ${version}` : id}: ${state}${reason ? `. ${reason}` : ""}`,
    ...Object.entries(facts).flatMap(([label, text]) => (text ? `  ${label.padEnd(10)}  ${text}` : [])),
    ...(asked.length > 0 ? ["It asks for:", ...asked] : []),
    ...(readme ? ["", readme.trimEnd()] : []),
  ].join("\n");
}
