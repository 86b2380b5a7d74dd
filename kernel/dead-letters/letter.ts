import { DeadLetter, type Parcelled, type WireFailure } from "../../proto/frames.js";
import { DEFAULT_WORKSPACE } from "../../proto/keys.js";
import { fromToken } from "../../proto/subjects.js";
import type { StoredMessage } from "../broker/reading.js";

/** A dead letter as the kernel works with it. Its id is its sequence in the stream, which is never used again. */
export interface Letter {
  sequence: number;
  subject: string;
  storedAt: number;
  bytes: number;
  plugin: string;
  subscription: string;
  reason: string;
  failure: WireFailure;
  event: Parcelled;
}

type Body = Pick<Letter, "subscription" | "failure" | "event">;

/** Never throws: a message that is no dead letter keeps its bytes as the payload, so that it can be seen and discarded. */
export function decodeLetter({ sequence, subject, time, data }: StoredMessage): Letter {
  // Broker permissions vouch for the plugin in the subject, and for nothing in the body.
  const [, , token = "", workspace = DEFAULT_WORKSPACE, reason = "invalid", ...key] = subject.split(".");
  const { subscription, failure, event } = decodeBody(data) ?? {
    subscription: "",
    failure: { code: "INVALID_INPUT", message: "The dead letter cannot be decoded." },
    event: {
      payload: `base64:${Buffer.from(data).toString("base64")}`,
      occurredAt: time,
      parcel: { workspace: fromToken(workspace), source: "unknown", key: key.join(".") },
    },
  };
  // With a spread, Node 20 gives each letter a hidden class of its own: 85 MB of old heap for 100,000.
  const plugin = fromToken(token);
  return { sequence, subject, storedAt: time, bytes: data.length, plugin, reason, subscription, failure, event };
}

function decodeBody(data: Uint8Array): Body | undefined {
  try {
    const { subscription, failure, event } = DeadLetter.decode(data);
    if (event?.parcel) return { subscription: subscription ?? "", failure: failure ?? {}, event: event as Parcelled };
  } catch {}
  return undefined;
}

/** The payload that the event had before its first correction, if it was ever corrected. */
export function originalPayload({ event }: Letter): string | undefined {
  return event.parcel.replays?.find(({ replacedPayload }) => replacedPayload)?.replacedPayload ?? undefined;
}
