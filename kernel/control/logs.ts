import { pause } from "../../sdk/link/waiting.js";
import { LOG_LEVELS } from "../../sdk/runtime/logger.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";

interface LogsInput {
  plugin?: string;
  level?: keyof typeof LOG_LEVELS;
  limit?: number;
  after?: number;
  wait?: number;
}

export function register({ controls, log, roster, stopping }: Core): void {
  const spec = {
    kind: "query",
    description: "The latest log records. To follow, pass the last seq as `after`, and `wait` milliseconds for more.",
    input: fields(
      {},
      {
        plugin: { type: "string" },
        level: { enum: Object.keys(LOG_LEVELS) },
        limit: { type: "integer", minimum: 0 },
        after: { type: "number" },
        wait: { type: "integer", minimum: 0, maximum: 25_000 },
      },
    ),
  } as const;
  controls.add<LogsInput>("kernel.logs", spec, async ({ plugin, level, limit = 200, after, wait = 0 }) => {
    const query = { plugin, level: level && LOG_LEVELS[level], limit, after };
    for (const deadline = Date.now() + wait; ; ) {
      const records = log.query(query);
      if (records.length === 0 && plugin !== undefined) roster.find(plugin);
      if (records.length > 0 || Date.now() >= deadline || stopping.aborted) return records;
      const { seq } = log;
      await log.changes.until(() => log.seq > seq, { timeout: deadline - Date.now(), signal: stopping });
      await pause(20);
    }
  });
}
