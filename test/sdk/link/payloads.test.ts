import fc from "fast-check";
import { expect, test } from "vitest";
import { asReceived } from "../../../sdk/link/payloads.js";

test("a schema sees what the receiver will, whatever JSON does to a value", () => {
  const value = fc.anything({
    withDate: true,
    withMap: true,
    withSet: true,
    withBoxedValues: true,
    withSparseArray: true,
    withTypedArray: true,
    maxDepth: 3,
  });
  fc.assert(
    fc.property(value, (given) => {
      const text = JSON.stringify(given) ?? "";
      const seen = asReceived(given, text);
      fc.pre(!fc.stringify(given).includes("-0"));
      expect(seen).toStrictEqual(text ? JSON.parse(text) : undefined);
    }),
    { seed: 9, numRuns: 500 },
  );
});
