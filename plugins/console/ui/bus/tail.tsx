import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Empty, Problem } from "../parts/feedback.js";
import { Form, TextField } from "../parts/form.js";
import { Card } from "../parts/layout.js";
import { formatClock } from "../text/format.js";
import { hasUnsafeInteger, indent } from "../text/json.js";
import { type Seen, useEvents } from "./use-events.js";

export function Tail(): VNode {
  const [draft, setDraft] = useState("");
  const [pattern, setPattern] = useState(">");
  const [frozen, freeze] = useState<Seen[] | undefined>(undefined);
  const { events, isLive, error } = useEvents(pattern);
  const shown = frozen ?? events;
  const tools = (
    <>
      <span role="status" class={`badge ${isLive && !frozen ? "good" : "idle"}`}>
        {error ? "off" : frozen ? "paused" : isLive ? "live" : "connecting"}
      </span>
      <button type="button" onClick={() => freeze(frozen ? undefined : events)}>
        {frozen ? "Resume" : "Pause"}
      </button>
    </>
  );
  const apply = (): void => {
    setPattern(draft.trim() || ">");
    freeze(undefined);
  };
  return (
    <Card title="Events" tools={tools}>
      <Form class="entry padded" onSubmit={apply}>
        <TextField label="Pattern" placeholder="order.* or crm.>" value={draft} onChange={setDraft} />
        <button type="submit">Filter</button>
      </Form>
      <Problem error={error} />
      {shown.length === 0 && !error && (
        <Empty title="Waiting for events">Each one that is published from now on appears here.</Empty>
      )}
      <div class="events">
        {shown.map((event) => (
          <Row key={event.serial} event={event} />
        ))}
      </div>
    </Card>
  );
}

function Row({ event: { id, key, source, workspace, occurredAt, payload } }: { event: Seen }): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <span class="muted">{formatClock(occurredAt)}</span>
        <strong class="clip">{key}</strong>
        {hasUnsafeInteger(payload) && <span class="chip warn">may be rounded</span>}
        <code class="muted clip">{payload.slice(0, 200)}</code>
      </summary>
      {isOpen && (
        <div class="stack">
          <p class="muted">
            From {source} in {workspace} · <code>{id}</code>
          </p>
          <pre class="code">{indent(payload)}</pre>
          {hasUnsafeInteger(payload) && (
            <p class="muted">
              It has a number beyond 2^53, whose last digits JavaScript cannot keep. Publish it as a string.
            </p>
          )}
        </div>
      )}
    </details>
  );
}
