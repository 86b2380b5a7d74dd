import { CapabilityError } from "../../proto/errors.js";
import { matches } from "../../proto/keys.js";
import { formatSize } from "../../proto/quantities.js";
import { toJson } from "../../sdk/link/payloads.js";
import { loadValidator, schemaError } from "../../sdk/link/validators.js";
import type { Core } from "../core.js";
import { type Letter, originalPayload } from "./letter.js";

/** The text of a corrected payload. Throws unless the event's publisher could have published it. */
export function checkCorrection({ link, router, supervisor }: Core, letter: Letter, payload: unknown): string {
  const { key, source } = letter.event.parcel;
  const text = toJson(payload, link.maxPayloadBytes, "payload", key);
  const publisher = supervisor.plugins.get(source)?.resolution.entry.manifest;
  const rule = router.publications(publisher).find(({ pattern }) => matches(pattern, key));
  const validator = rule?.validator ? loadValidator(rule.validator) : undefined;
  if (validator && !validator(payload)) throw schemaError(validator, "INVALID_INPUT", `The payload of ${key}`);

  const bytes = Buffer.byteLength(text) + Buffer.byteLength(originalPayload(letter) ?? letter.event.payload ?? "");
  if (bytes <= link.maxControlBytes) return text;
  throw new CapabilityError(
    "PAYLOAD_TOO_LARGE",
    `The corrected payload and the original together are ${bytes} bytes, and the broker takes ${formatSize(link.maxControlBytes)}. Raise its max_payload, or publish the correction as a new event.`,
  );
}
