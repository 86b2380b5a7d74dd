export interface Crash {
  /** Crashes in a row before this one. */
  streak: number;
  /** How long the instance had been started, in milliseconds; 0 if it never was. */
  uptime: number;
  /** `event`: it died while an event was on trial. `permanent`: the same code would fail the same way. */
  blame: "plugin" | "event" | "permanent";
}

export type Decision = { action: "restart"; delay: number; streak: number } | { action: "fail"; streak: number };

const HEALTHY_AFTER = 60_000;
const FIRST_BACKOFF = 200;
const MAX_BACKOFF = 30_000;

/** What follows a crash. `random` is in [0, 1). */
export function afterCrash({ streak: before, uptime, blame }: Crash, maxRestarts: number, random: number): Decision {
  // A death that an event is on trial for also explains the one that led to the trial.
  if (blame === "event") return { action: "restart", delay: 0, streak: 0 };
  const streak = uptime >= HEALTHY_AFTER ? 1 : before + 1;
  if (blame === "permanent" || streak > maxRestarts) return { action: "fail", streak };
  return { action: "restart", delay: restartDelay(streak, random), streak };
}

/** None for the first crash in a row, then doubling, each within a fifth either way so that crashes spread out. */
export function restartDelay(streak: number, random: number): number {
  return streak <= 1 ? 0 : Math.round(Math.min(FIRST_BACKOFF * 2 ** (streak - 2), MAX_BACKOFF) * (0.8 + 0.4 * random));
}
