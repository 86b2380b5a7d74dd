import { existsSync } from "node:fs";
import { join } from "node:path";
import { isName } from "../../proto/keys.js";
import { displayPath } from "../files/display-path.js";
import { readText } from "../files/document.js";
import { quote } from "../files/shape.js";

/** The list that governs a plugins folder. */
export interface PluginList {
  file: string;
  /** True for `enabled.txt`, which switches off all others; false for `disabled.txt`. */
  enables: boolean;
  ids: string[];
}

/**
 * Reads a folder's `enabled.txt` or, if that names no plugin, its `disabled.txt`. Throws for a list that cannot be
 * read, since going on would run plugins that the operator has switched off.
 */
export function readPluginList(folder: string, projectDir: string): PluginList | undefined {
  for (const name of ["enabled.txt", "disabled.txt"]) {
    const path = join(folder, name);
    if (!existsSync(path)) continue;
    const file = displayPath(path, projectDir);
    const ids = readText(path, file)
      .split("\n")
      .flatMap((line, index) => {
        const id = line.replace(/#.*/, "").trim();
        if (id === "" || isName(id)) return id || [];
        throw new Error(
          `${file}:${index + 1}: ${quote(id)} is not a plugin id. Write one id on each line, and # before a comment.`,
        );
      });
    if (ids.length > 0) return { file, enables: name === "enabled.txt", ids };
  }
  return undefined;
}

/** Why the list switches the plugin off, if it does. */
export function disabledBy(list: PluginList | undefined, id: string): string | undefined {
  if (!list || list.ids.includes(id) === list.enables) return undefined;
  return `${list.enables ? "Not listed" : "Listed"} in ${list.file}.`;
}
