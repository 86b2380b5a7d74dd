import { hash } from "node:crypto";
import type { WireFailure } from "../../proto/frames.js";

/** The first line of the stack that names a place in the code; empty if there is none. */
export function topFrame({ stack }: WireFailure): string {
  return /^[ \t]+at (.{1,300})/m.exec(stack ?? "")?.[1] ?? "";
}

/** Depends on the error alone. Words with a digit are mostly ids and amounts, so they do not tell causes apart. */
export function groupOf(failure: WireFailure): string {
  const wording = (failure.message ?? "").replace(/[\w-]+/g, (word) => (/\d/.test(word) ? "#" : word));
  return hash("sha256", `${failure.code ?? ""}\n${topFrame(failure)}\n${wording}`).slice(0, 10);
}
