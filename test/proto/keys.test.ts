import fc from "fast-check";
import { expect, test } from "vitest";
import { intersection } from "../../proto/keys.js";

const tokens = (...choices) => fc.array(fc.constantFrom(...choices), { minLength: 1, maxLength: 3 });
const pattern = fc
  .tuple(tokens("a", "b", "*"), fc.boolean())
  .map(([parts, open]) => [...parts, ...(open ? [">"] : [])].join("."));
const fits = (text, key) =>
  new RegExp(`^${text.replaceAll(".", "\\.").replaceAll("*", "\\w").replace(">", ".+")}$`).test(key);

test("the intersection of two patterns matches just the keys that match both", () => {
  fc.assert(
    fc.property(pattern, pattern, tokens("a", "b"), (left, right, parts) => {
      const [key, shared] = [parts.join("."), intersection(left, right)];
      expect(shared !== undefined && fits(shared, key)).toBe(fits(left, key) && fits(right, key));
    }),
    { seed: 3, numRuns: 3000 },
  );
});
