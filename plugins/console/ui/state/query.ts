import { useEffect, useRef, useState } from "preact/hooks";
import { isPassing } from "../api/client.js";
import { pause } from "../api/pause.js";

export interface Query<Data> {
  data?: Data;
  error?: Error;
  reload(): void;
}

/** After a load, the kernel is left alone for this many times as long as the load took. */
const REST = 3;

/**
 * Loads what `key` names, and starts afresh when that changes. A new `stamp` loads it again while the old data stays on
 * show. Loads never overlap, and one that fails for a passing reason is tried again.
 */
export function useQuery<Data>(load: (signal: AbortSignal) => Promise<Data>, key: string, stamp = ""): Query<Data> {
  const [result, setResult] = useState<{ key: string; data?: Data; error?: Error }>({ key });
  const [round, setRound] = useState(0);
  const latest = useRef({ load, stamp, wake() {} });
  Object.assign(latest.current, { load, stamp });
  useEffect(() => latest.current.wake(), [stamp]);

  useEffect(() => {
    const lifetime = new AbortController();
    const { signal } = lifetime;
    void (async () => {
      while (!signal.aborted) {
        const [loaded, startedAt] = [latest.current.stamp, performance.now()];
        const next = await latest.current.load(signal).then(
          (data) => ({ data, error: undefined }),
          (error: Error) => ({ error }),
        );
        if (signal.aborted) return;
        setResult((before) => ({ ...(before.key === key && isPassing(next.error) && before), key, ...next }));
        await pause(Math.max(next.error ? 1000 : 0, REST * (performance.now() - startedAt)), signal);
        while (!signal.aborted && !isPassing(next.error) && latest.current.stamp === loaded)
          await new Promise<void>((wake) => Object.assign(latest.current, { wake }));
      }
    })();
    return () => lifetime.abort();
  }, [key, round]);

  const { data, error } = result.key === key ? result : { data: undefined, error: undefined };
  return { data, error, reload: () => setRound((count) => count + 1) };
}
