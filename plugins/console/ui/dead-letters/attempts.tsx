import type { VNode } from "preact";
import type { Attempt, LetterDetails } from "../api/shapes.js";
import { Empty } from "../parts/feedback.js";
import { Card } from "../parts/layout.js";
import { formatTime, plural } from "../text/format.js";

export function Attempts({ letter: { attempts, history, replays } }: { letter: LetterDetails }): VNode {
  return (
    <Card
      title="Attempts"
      tools={history.length < attempts && <span class="muted">{plural(attempts, "attempt")} in all</span>}
    >
      {replays.map(({ at, history: earlier, corrected }) => (
        <>
          <List attempts={earlier} />
          <p class="more muted">
            {corrected ? "Edited and replayed" : "Replayed"} on {formatTime(at)}
          </p>
        </>
      ))}
      {history.length > 0 ? <List attempts={history} /> : <Empty title="It never reached the handler" />}
    </Card>
  );
}

function List({ attempts }: { attempts: Attempt[] }): VNode {
  return (
    <ol class="attempts">
      {attempts.map(({ at, error }) => (
        <li key={at}>
          <p>{error.message}</p>
          <p class="muted">
            {formatTime(at)} · <code>{error.code}</code>
          </p>
        </li>
      ))}
    </ol>
  );
}
