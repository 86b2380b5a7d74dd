import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { control, isPassing } from "../api/client.js";
import { pause } from "../api/pause.js";
import type { LogRecord } from "../api/shapes.js";
import { Empty, Loading, Problem } from "../parts/feedback.js";
import { Choice } from "../parts/form.js";
import { Card } from "../parts/layout.js";
import { formatClock } from "../text/format.js";
import { isObject } from "../text/json.js";

const KEPT = 500;
const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"];
const FILTERS = { trace: "All levels", warn: "Warnings and errors", error: "Errors" };

export function Logs({ plugin }: { plugin: string }): VNode {
  const [level, setLevel] = useState("trace");
  const { records, error } = useLog(plugin, level);
  const pane = useRef<HTMLDivElement>(null);
  const isFollowing = useRef(true);
  useLayoutEffect(() => {
    if (isFollowing.current) pane.current?.scrollTo(0, pane.current.scrollHeight);
  }, [records]);
  return (
    <Card
      title="Logs"
      tools={<Choice label="Level" bare value={level} onChange={setLevel} options={Object.entries(FILTERS)} />}
    >
      <Problem error={error} />
      {!records && !error && <Loading />}
      {records?.length === 0 && <Empty title="Nothing logged yet">New lines appear here as they are written.</Empty>}
      <div
        class="log"
        role="log"
        aria-live="off"
        ref={pane}
        onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
          isFollowing.current = scrollHeight - scrollTop - clientHeight < 24;
        }}
      >
        {records?.map((record) => (
          <Line key={record.seq} record={record} />
        ))}
      </div>
    </Card>
  );
}

/** The ids and the stack of a record stay folded until it is opened. */
function Line({ record }: { record: LogRecord }): VNode {
  const {
    seq: _seq,
    plugin: _plugin,
    stream: _stream,
    time,
    level,
    msg,
    err,
    requestId,
    traceId,
    event,
    ...own
  } = record;
  const stack = isObject(err) && typeof err.stack === "string" ? err.stack : pairsOf({ err });
  const folded = [pairsOf({ requestId, traceId, event }), stack].filter(Boolean).join("\n");
  const text = (
    <>
      {String(msg ?? "")} <span class="muted">{pairsOf(own)}</span>
    </>
  );
  return (
    <div>
      <span class="muted">{formatClock(time)}</span>
      <span class={`level ${level >= 50 ? "bad" : level >= 40 ? "warn" : "idle"}`}>{LEVELS[level / 10 - 1]}</span>
      {folded ? (
        <details>
          <summary>{text}</summary>
          <span class="muted">{folded}</span>
        </details>
      ) : (
        <span>{text}</span>
      )}
    </div>
  );
}

function pairsOf(fields: Record<string, unknown>): string {
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`)
    .join(" ");
}

function useLog(plugin: string, level: string): { records?: LogRecord[]; error?: Error } {
  const [state, setState] = useState<ReturnType<typeof useLog>>({});
  useEffect(() => {
    const lifetime = new AbortController();
    const { signal } = lifetime;
    setState({});
    void (async () => {
      for (let records: LogRecord[] | undefined; !signal.aborted; await pause(250, signal)) {
        try {
          const input = { plugin, level, limit: KEPT, after: records?.at(-1)?.seq, wait: records ? 20_000 : 0 };
          records = [...(records ?? []), ...(await control<LogRecord[]>("logs", input, signal))].slice(-KEPT);
          setState({ records });
        } catch (error) {
          if (!signal.aborted && !isPassing(error)) setState({ records, error: error as Error });
          await pause(1000, signal);
        }
      }
    })();
    return () => lifetime.abort();
  }, [plugin, level]);
  return state;
}
