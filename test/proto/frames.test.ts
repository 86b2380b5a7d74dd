import fc from "fast-check";
import { expect, test } from "vitest";
import { CallFrame, decodeCalls, decodeEvents, decodeReplies, encodeEvents } from "../../proto/frames.js";

const RUNS = { seed: 11, numRuns: 2000 };
const heading = { workspace: "w", source: "s", key: "k" };
const read = (data) => decodeEvents({ data, heading, id: "fallback", time: 1 });
const text = fc.string({ unit: "grapheme", minLength: 1 });
const events = fc.array(fc.record({ id: text, payload: fc.json(), partitionKey: text }), {
  minLength: 1,
  maxLength: 5,
});

/** A valid frame, cut short and with some bytes changed, reaches deeper into the decoder than noise does. */
const damaged = (frames) =>
  fc
    .tuple(frames, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 }), fc.nat(3))
    .map(([frame, changes, cut]) => {
      const bytes = Uint8Array.from(frame.subarray(0, frame.length - cut));
      for (const [position, value] of changes) bytes[position % bytes.length] = value;
      return bytes;
    });

test("events come back as they were written", () => {
  fc.assert(
    fc.property(events, (written) => {
      expect(read(encodeEvents(written))).toMatchObject(written.map((event) => ({ ...event, parcel: heading })));
    }),
    { ...RUNS, numRuns: 200 },
  );
});

test("any bytes are at least one event, with the heading of their subject", () => {
  fc.assert(
    fc.property(fc.oneof(fc.uint8Array(), damaged(events.map(encodeEvents))), (data) => {
      const decoded = read(data);
      return decoded.length > 0 && decoded.every(({ parcel }) => parcel === heading);
    }),
    RUNS,
  );
});

test("damaged calls and replies throw, or have fields of the right types", () => {
  const frames = fc
    .array(fc.record({ id: fc.nat(), input: fc.json() }), { minLength: 1 })
    .map((calls) => CallFrame.encode({ calls }).finish());
  const attempt = (decode, data) => {
    try {
      return decode(data);
    } catch {
      return [];
    }
  };
  fc.assert(
    fc.property(
      damaged(frames),
      (data) =>
        attempt(decodeCalls, data).every(({ id, input }) => typeof id === "number" && typeof input === "string") &&
        attempt(decodeReplies, data).every(({ id, output }) => typeof id === "number" && typeof output === "string"),
    ),
    RUNS,
  );
});
