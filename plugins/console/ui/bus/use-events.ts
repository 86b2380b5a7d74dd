import { useEffect, useState } from "preact/hooks";
import { isPassing } from "../api/client.js";
import { streamEvents } from "../api/events.js";
import { pause } from "../api/pause.js";
import type { BusEvent } from "../api/shapes.js";

/** An event with its payload as JSON text. */
export type Seen = BusEvent & { serial: number; payload: string };

interface Tail {
  /** The newest first. */
  events: Seen[];
  isLive: boolean;
  error?: Error;
}

const KEPT = 200;
/** However busy the bus is, the list is drawn no more often than this. */
const REDRAW_INTERVAL = 200;

let serial = 0;

/** The latest events that match. A stream that ends is opened again. */
export function useEvents(pattern: string): Tail {
  const [shown, show] = useState<Tail>({ events: [], isLive: false });
  useEffect(() => {
    const lifetime = new AbortController();
    const { signal } = lifetime;
    let tail: Tail = { events: [], isLive: false };
    show(tail);
    const redraw = setInterval(() => show(tail), REDRAW_INTERVAL);
    void (async () => {
      while (!signal.aborted && !tail.error) {
        try {
          for await (const events of streamEvents(pattern, signal)) {
            const seen = events
              .slice(-KEPT)
              .map((event) => ({ ...event, serial: serial++, payload: JSON.stringify(event.payload ?? null) }));
            tail = { events: [...seen.reverse(), ...tail.events].slice(0, KEPT), isLive: true };
          }
        } catch (error) {
          if (!isPassing(error)) tail = { ...tail, error: error as Error };
        }
        tail = { ...tail, isLive: false };
        await pause(1000, signal);
      }
    })();
    return () => {
      lifetime.abort();
      clearInterval(redraw);
    };
  }, [pattern]);
  return shown;
}
