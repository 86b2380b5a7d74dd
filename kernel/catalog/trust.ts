import { dirname } from "node:path";
import { messageOf } from "../../proto/errors.js";
import { readFolder } from "./archive/read-folder.js";
import type { CatalogEntry } from "./entry.js";
import { readUnpacked } from "./install/unpacked.js";
import { assertTrusted } from "./signature.js";

/** The entry, with one more problem unless its files, as they are on disk now, are signed by a trusted key. */
export async function checkTrust(entry: CatalogEntry, trustedKeys: string[]): Promise<CatalogEntry> {
  if (trustedKeys.length === 0 || !entry.manifest) return entry;
  try {
    assertTrusted(
      await (entry.origin === "folder" ? readFolder(entry.dir) : readUnpacked(dirname(entry.dir))),
      trustedKeys,
    );
    return entry;
  } catch (error) {
    return { ...entry, problems: [...entry.problems, `${dirname(entry.file)} is refused. ${messageOf(error)}`] };
  }
}
