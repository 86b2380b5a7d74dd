import type { Core } from "../core.js";
import { groupOf, topFrame } from "./cause.js";
import type { Letter } from "./letter.js";
import type { Group, Groups } from "./shapes.js";
import { errorOf, timeText } from "./views.js";

const MAX_GROUPS = 10_000;
const MAX_NAMES = 5;
const MAX_MESSAGE_LENGTH = 300;
const MAX_REPLY_BYTES = 700_000;

/** Counts letters by cause. Causes beyond the first ten thousand count only towards the total. */
export async function groupLetters(core: Core, letters: AsyncIterable<Letter>, limit: number): Promise<Groups> {
  const groups = new Map<string, Group>();
  let total = 0;
  for await (const { plugin, reason, storedAt, failure, event } of letters) {
    total++;
    const id = groupOf(failure);
    let group = groups.get(id);
    if (!group) {
      if (groups.size === MAX_GROUPS) continue;
      const { code, message } = errorOf(core, plugin, failure);
      group = {
        id,
        count: 0,
        error: { code: copyOf(code), message: copyOf(message.slice(0, MAX_MESSAGE_LENGTH)) },
        frame: copyOf(core.configuration.redact(plugin, topFrame(failure))),
        plugins: [],
        keys: [],
        reasons: [],
        firstFailedAt: timeText(storedAt),
        lastFailedAt: "",
      };
      groups.set(id, group);
    }
    group.count++;
    group.lastFailedAt = timeText(storedAt);
    mention(group.plugins, plugin);
    mention(group.keys, event.parcel.key.slice(0, 255));
    mention(group.reasons, reason);
  }
  let room = MAX_REPLY_BYTES;
  const largest = [...groups.values()].sort((left, right) => right.count - left.count).slice(0, limit);
  const fitting = largest.filter((group) => {
    room -= Buffer.byteLength(JSON.stringify(group));
    return room >= 0;
  });
  return { groups: fitting, total };
}

function mention(names: string[], name: string): void {
  if (names.length < MAX_NAMES && !names.includes(name)) names.push(name);
}

/** A slice would keep the whole of its string in memory. */
function copyOf(text: string): string {
  return Buffer.from(text).toString();
}
