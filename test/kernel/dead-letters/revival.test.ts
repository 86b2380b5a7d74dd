import { expect, test } from "vitest";
import { decodeLetter, originalPayload } from "../../../kernel/dead-letters/letter.js";
import { exactValueOf } from "../../../kernel/dead-letters/payload-form.js";
import { revive } from "../../../kernel/dead-letters/revival.js";
import { encodeEvents } from "../../../proto/frames.js";

const stored = { sequence: 1, subject: "busbar.dead.com=example.acme.failed.a.b", time: 1 };

test("a history stays small however often a letter is corrected and replayed, and keeps the original", () => {
  const attempts = Array.from({ length: 20 }, () => ({ at: 1, failure: { code: "X", message: "€".repeat(500) } }));
  const parcel = { workspace: "acme", source: "host", key: "a.b" };
  const letter = { ...decodeLetter({ ...stored, data: new Uint8Array() }), event: { payload: '"first"', parcel } };
  for (let round = 0; round < 100; round++) {
    Object.assign(letter.event.parcel, { attempts });
    letter.event = revive(letter, "batch", JSON.stringify("x".repeat(10_000)));
  }
  expect(originalPayload(letter)).toBe('"first"');
  expect(encodeEvents([letter.event]).length).toBeLessThan(50_000);
});

test("a message that is no dead letter keeps its bytes and the names in its subject", () => {
  expect(decodeLetter({ ...stored, data: Uint8Array.of(255, 255) })).toMatchObject({
    plugin: "com.example",
    event: { payload: "base64://8=", parcel: { workspace: "acme", key: "a.b" } },
  });
});

test.each(['{"id":9007199254740993}', "not JSON", "[".repeat(50_000) + "]".repeat(50_000)])(
  "a payload that JSON would change is given as its text (%#)",
  (text) => expect(exactValueOf(text)).toEqual({ payload: text, payloadForm: "text" }),
);
