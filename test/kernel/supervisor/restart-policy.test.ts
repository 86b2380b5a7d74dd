import { expect, test } from "vitest";
import { afterCrash } from "../../../kernel/supervisor/restart-policy.js";

const crash = (streak, fields = {}) => ({ streak, uptime: 3000, blame: "plugin", ...fields });

test("the first restart is immediate, and later delays double up to a cap", () => {
  const delays = [0, 1, 2, 3, 4, 20].map((streak) => afterCrash(crash(streak), 100, 0.5).delay);
  expect(delays).toEqual([0, 200, 400, 800, 1600, 30_000]);
});

test("jitter stays within a fifth either way", () => {
  expect([0, 0.999999].map((random) => afterCrash(crash(3), 10, random).delay)).toEqual([640, 960]);
});

test("maxRestarts restarts are made, and the next crash fails the plugin", () => {
  expect(afterCrash(crash(2), 3, 0).action).toBe("restart");
  expect(afterCrash(crash(3), 3, 0).action).toBe("fail");
  expect(afterCrash(crash(0), 0, 0).action).toBe("fail");
});

test("a minute of health resets the count, and a moment less does not", () => {
  expect(afterCrash(crash(3, { uptime: 60_000 }), 3, 0)).toEqual({ action: "restart", delay: 0, streak: 1 });
  expect(afterCrash(crash(3, { uptime: 59_999 }), 3, 0).action).toBe("fail");
});

test("a death that an event is blamed for never fails the plugin, and a permanent fault always does", () => {
  expect(afterCrash(crash(3, { blame: "event" }), 3, 0)).toEqual({ action: "restart", delay: 0, streak: 0 });
  expect(afterCrash(crash(0, { blame: "permanent" }), 3, 0).action).toBe("fail");
});
