import type { VNode } from "preact";
import { formatAge, formatTime } from "../text/format.js";

export function Age({ time }: { time: string }): VNode {
  return (
    <time dateTime={time} title={formatTime(time)}>
      {formatAge(time)}
    </time>
  );
}
