import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { control } from "../api/client.js";
import type { Filters, Letter } from "../api/shapes.js";
import { Age } from "../parts/age.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { Card } from "../parts/layout.js";
import { useKernel } from "../state/kernel.js";
import { useQuery } from "../state/query.js";
import { linkTo } from "../state/route.js";
import { mayControl } from "../state/session.js";
import { DiscardButton, ReplayButton } from "./buttons.js";

const PAGE = 25;

/** Pages by cursor, so that the thousandth page costs what the first does. A selection may span pages. */
export function LetterTable({ filters }: { filters: Filters }): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const [ids, setIds] = useState<string[]>([]);
  const input = { ...filters, newestFirst: true, limit: PAGE, after: cursors.at(-1) };
  const query = useQuery(
    (signal) => control<{ letters: Letter[]; next: string | null }>("dlq.list", input, signal),
    JSON.stringify(input),
    useKernel().lettersStamp,
  );
  const next = query.data?.next;
  const clear = (): void => setIds([]);
  const tools = ids.length > 0 && (
    <>
      <span class="muted">{ids.length} selected</span>
      <DiscardButton selector={{ ids }} onStart={clear}>
        Discard selected
      </DiscardButton>
      <ReplayButton selector={{ ids }} count={ids.length} onStart={clear} primary>
        Replay selected
      </ReplayButton>
    </>
  );
  return (
    <Card title="Newest first" tools={tools}>
      <Loaded query={query}>
        {({ letters }) =>
          letters.length > 0 ? (
            <Rows letters={letters} ids={ids} onSelect={setIds} />
          ) : (
            <Empty title={cursors.length > 0 ? "No older dead letters" : "No dead letter matches"}>
              {cursors.length === 0 && <a href={linkTo("dead-letters")}>Clear the filters</a>}
            </Empty>
          )
        }
      </Loaded>
      {(next || cursors.length > 0) && (
        <footer class="row end">
          <span class="muted">Page {cursors.length + 1}</span>
          <button type="button" aria-disabled={cursors.length === 0} onClick={() => setCursors(cursors.slice(0, -1))}>
            Newer
          </button>
          <button type="button" aria-disabled={!next} onClick={() => next && setCursors([...cursors, next])}>
            Older
          </button>
        </footer>
      )}
    </Card>
  );
}

function Rows({ letters, ids, onSelect }: { letters: Letter[]; ids: string[]; onSelect(ids: string[]): void }): VNode {
  const box = (label: string, own: string[]): VNode => {
    const checked = own.every((id) => ids.includes(id));
    const others = ids.filter((id) => !own.includes(id));
    return (
      <input
        type="checkbox"
        aria-label={label}
        checked={checked}
        onChange={() => onSelect(checked ? others : [...others, ...own])}
      />
    );
  };
  return (
    <table class="letters">
      <thead>
        <tr>
          {mayControl() && (
            <th class="pick">
              {box(
                "Select this page",
                letters.map(({ id }) => id),
              )}
            </th>
          )}
          <th>Event</th>
          <th class="wide">Error</th>
          <th class="wide">Plugin</th>
          <th class="wide">Workspace</th>
          <th class="number">Failed</th>
        </tr>
      </thead>
      <tbody>
        {letters.map(({ id, event, error, plugin, failedAt }) => (
          <tr key={id}>
            {mayControl() && <td class="pick">{box(`Select dead letter ${id}`, [id])}</td>}
            <td class="clip">
              <a class="title" href={linkTo(`dead-letters/${id}`)}>
                <span class="muted">#{id}</span> {event.key}
              </a>
            </td>
            <td class="wide clip">{error.message || error.code}</td>
            <td class="wide clip">{plugin}</td>
            <td class="wide clip muted">{event.workspace}</td>
            <td class="number muted">
              <Age time={failedAt} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
