import fc from "fast-check";
import { expect, test } from "vitest";
import { BOX, layOut } from "../../../../../plugins/console/ui/overview/map-layout.js";

const id = fc.constantFrom(..."abcdefg");
const relation = fc.record({ from: id, to: id, kind: fc.constant("calls") }).filter(({ from, to }) => from !== to);

test("whatever the cycles, each plugin has a place of its own, and each line joins its two boxes", () => {
  fc.assert(
    fc.property(fc.array(relation, { minLength: 1, maxLength: 30 }), (relations) => {
      const { boxes, lines, width, height } = layOut(relations);
      expect(new Set(boxes.map(({ x, y }) => `${x} ${y}`)).size).toBe(boxes.length);
      expect(boxes.filter(({ x, y }) => x + BOX.width > width || y + BOX.height > height)).toEqual([]);
      for (const { from, to, path, isBackward } of lines) {
        const [left, right] = (isBackward ? [to, from] : [from, to]).map((name) =>
          boxes.find((box) => box.id === name),
        );
        expect(path).toMatch(
          new RegExp(`^M${left.x + BOX.width},${left.y + BOX.height / 2} .* ${right.x},${right.y + BOX.height / 2}$`),
        );
      }
    }),
  );
});
