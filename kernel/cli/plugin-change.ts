import { InvalidArgumentError } from "commander";
import type { Change } from "../catalog/install/install.js";
import { describePermissions } from "../catalog/permissions.js";
import { print } from "./output.js";

export function checksumOption(text: string): string {
  if (/^[0-9a-f]{64}$/i.test(text)) return text;
  throw new InvalidArgumentError("Give the 64 hexadecimal digits that sha256sum or kernel pack prints.");
}

/** Prints a headline, and what the plugin asks for. */
export function printChange(headline: string, { replaces, permissions, added }: Change): void {
  const [asked, anew] = [describePermissions(permissions), describePermissions(added)];
  print([headline, ...(asked.length > 0 ? ["It asks for:", ...asked] : ["It asks for no permissions."])].join("\n"));
  if (replaces !== null && anew.length > 0) print([`New since ${replaces}:`, ...anew].join("\n"));
}

/** Prints the outcome of an install, an update or a rollback. */
export function printOutcome(change: Change): void {
  const { id, version, replaces, changed, state, reason } = change;
  const versions = changed && replaces !== null ? `${replaces} -> ${version}` : version;
  printChange(`${id} ${versions}${changed ? "" : " (unchanged)"}: ${state}${reason ? `. ${reason}` : ""}`, change);
}

/** A plugin that waits for a setting or a dependency is installed well enough; one that crashes is not. */
export function failIfCrashed({ state }: Change): void {
  if (state === "failed" || state === "backoff") process.exitCode = 1;
}
