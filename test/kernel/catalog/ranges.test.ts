import { expect, test } from "vitest";
import { isRange, satisfies } from "../../../kernel/catalog/ranges.js";

const VERSIONS = ["0.9.0", "1.0.0", "1.5.0-rc.1", "1.10.0", "2.0.0"];

test.each([
  ["^1.0.0", ["1.0.0", "1.5.0-rc.1", "1.10.0"]],
  ["*", VERSIONS],
  ["[1.0,2.0)", ["1.0.0", "1.5.0-rc.1", "1.10.0"]],
  ["(1.0, 2.0]", ["1.5.0-rc.1", "1.10.0", "2.0.0"]],
  ["[1.10]", ["1.10.0"]],
  ["(,1.0),[2,)", ["0.9.0", "2.0.0"]],
])("%s holds %j", (range, held) => {
  expect(VERSIONS.filter((version) => satisfies(version, range))).toEqual(held);
});

test.each(["[1.0", "(1.0)", "[a,b]", "[1,2,3]", "[2,1]", "latest"])("%s is no range", (text) => {
  expect(isRange(text)).toBe(false);
});
