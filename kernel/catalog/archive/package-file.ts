import { messageOf } from "../../../proto/errors.js";
import { decodeText } from "../../files/text.js";

type Dependencies = Record<string, string>;

/** What Busbar reads of a `package.json`. */
export interface PackageFile {
  dependencies?: Dependencies;
  optionalDependencies?: Dependencies;
  peerDependencies?: Dependencies;
  devDependencies?: Dependencies;
  overrides?: unknown;
}

export function parsePackageFile(bytes: Uint8Array, file: string): PackageFile {
  const text = decodeText(bytes, file);
  try {
    return JSON.parse(text) ?? {};
  } catch (cause) {
    throw new Error(`${file} is not valid JSON: ${messageOf(cause)}. Correct it.`, { cause });
  }
}

/** The packages that a plugin must bring along. The kernel supplies `busbar` itself. */
export function namesIn(dependencies: Dependencies | undefined): string[] {
  return Object.keys(dependencies ?? {}).filter((name) => name !== "busbar");
}
