import { join } from "node:path";
import { stringify } from "yaml";
import { plugin, temporaryFolder } from "../../../support/project.js";
import { tgz } from "../archive/samples.js";

/** The files of a plugin, as text by path. `<id>.version` answers with its version; `rest` is more of its definition. */
export function release(id, version, manifest = {}, rest = "") {
  const files = plugin(
    id,
    { version, capabilities: [`${id}.version`], ...manifest },
    `{ capabilities: { "${id}.version": async () => "${version}" }, ${rest} }`,
    "plugin",
  );
  return {
    "plugin.yaml": stringify(files["plugin/plugin.yaml"]),
    "index.ts": recordingBeside(files["plugin/index.ts"]),
  };
}

/** Writes the files as a .tgz, or the bytes as they are, and returns the path. */
export function archive(content, name = "plugin.tgz") {
  return join(temporaryFolder({ [name]: content instanceof Uint8Array ? content : tgz(content) }), name);
}

/** `record` writes two folders up, and an installed plugin lies deeper in the project than that. */
function recordingBeside(code) {
  return code.replace(
    '"../../records.jsonl"',
    'process.cwd().replace(/.(\\.kernel|plugins).*/, "") + "/records.jsonl"',
  );
}
