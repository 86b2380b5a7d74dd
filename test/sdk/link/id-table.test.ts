import fc from "fast-check";
import { expect, test } from "vitest";
import { IdTable } from "../../../sdk/link/id-table.js";

test("behaves as a Map whose keys are never reused", () => {
  const steps = fc.array(fc.option(fc.nat(), { freq: 2 }), { size: "large", maxLength: 300 });
  fc.assert(
    fc.property(steps, (choices) => {
      const [table, model, issued] = [new IdTable(), new Map(), []];
      for (const choice of choices) {
        if (choice === null) {
          issued.push(table.add(issued.length));
          model.set(issued.at(-1), issued.length - 1);
        } else {
          const id = issued[choice % issued.length] ?? 0;
          expect(table.take(id)).toBe(model.get(id));
          model.delete(id);
        }
      }
      expect([new Map(table.entries()), table.size, new Set(issued).size]).toEqual([model, model.size, issued.length]);
    }),
    { seed: 5 },
  );
});
