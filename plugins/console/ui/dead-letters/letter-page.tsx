import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { control } from "../api/client.js";
import type { LetterDetails } from "../api/shapes.js";
import { Dialog } from "../parts/dialog.js";
import { Loaded } from "../parts/feedback.js";
import { JsonField } from "../parts/form.js";
import { Card, Facts, PageHeader } from "../parts/layout.js";
import { useQuery } from "../state/query.js";
import { goTo, linkTo } from "../state/route.js";
import { mayControl } from "../state/session.js";
import { formatTime } from "../text/format.js";
import { indent, TypedJson } from "../text/json.js";
import { Attempts } from "./attempts.js";
import { DiscardButton, ReplayButton } from "./buttons.js";
import { startJob } from "./jobs.js";

interface Opened {
  letter: LetterDetails;
  payload: string;
  /** The payload before its first correction. */
  original: string | undefined;
}

const leave = (): void => goTo("dead-letters");

export function LetterPage({ id }: { id: string }): VNode {
  const query = useQuery((signal) => openLetter(id, signal), id);
  const [edited, setEdited] = useState<string | undefined>(undefined);
  const selector = { ids: [id] };
  const replayEdited = async (): Promise<void> => {
    const order = { ...selector, payload: new TypedJson(edited as string, "The payload") };
    // The dry run checks the payload while the text can still be corrected.
    await control("dlq.replay", { ...order, dryRun: true });
    void startJob("replay", order, 1);
    leave();
  };
  return (
    <>
      <PageHeader title={`Dead letter ${id}`} parent={{ title: "Dead letters", href: linkTo("dead-letters") }}>
        {mayControl() && query.data && (
          <>
            <DiscardButton selector={selector} onStart={leave}>
              Discard
            </DiscardButton>
            <button type="button" onClick={() => setEdited(query.data?.payload)}>
              Edit and replay
            </button>
            <ReplayButton selector={selector} count={1} onStart={leave} primary>
              Replay
            </ReplayButton>
          </>
        )}
      </PageHeader>
      <Loaded query={query}>{(opened) => <Details {...opened} />}</Loaded>
      {edited !== undefined && (
        <Dialog title="Edit and replay" verb="Replay" onConfirm={replayEdited} onClose={() => setEdited(undefined)}>
          <JsonField label="Payload" rows={14} value={edited} onChange={setEdited} />
          <p class="muted">
            Only {query.data?.letter.plugin} gets it. If it fails again, the original is kept beside it.
          </p>
        </Dialog>
      )}
    </>
  );
}

function Details({ letter, payload, original }: Opened): VNode {
  const { plugin, reason, failedAt, error, event } = letter;
  const facts = {
    Event: <code>{event.key}</code>,
    Plugin: <a href={linkTo(`plugins/${plugin}`)}>{plugin}</a>,
    Publisher: event.source,
    Workspace: event.workspace,
    Reason: reason,
    Failed: formatTime(failedAt),
    "Event id": <code>{event.id}</code>,
  };
  return (
    <>
      <div class="notice bad stacked">
        <p>
          <strong>{error.message || error.code}</strong> {error.message && <code class="chip">{error.code}</code>}
        </p>
        {error.stack && (
          <details>
            <summary>Stack trace</summary>
            <pre class="code">{error.stack}</pre>
          </details>
        )}
      </div>
      <div class="card">
        <Facts facts={facts} />
      </div>
      <div class="columns">
        <div class="stack">
          <Card title="Payload">
            <pre class="text">{payload}</pre>
          </Card>
          {original !== undefined && (
            <Card title="Before it was edited">
              <pre class="text">{original}</pre>
            </Card>
          )}
        </div>
        <Attempts letter={letter} />
      </div>
    </>
  );
}

async function openLetter(id: string, signal: AbortSignal): Promise<Opened> {
  const read = async (original: boolean): Promise<string> => {
    let text = "";
    for (let offset: number | null = 0; offset !== null; ) {
      const part: { text: string; next: number | null } = await control(
        "dlq.payload",
        { id, original, offset },
        signal,
      );
      text += part.text;
      offset = part.next;
    }
    return indent(text);
  };
  const letter = await control<LetterDetails>("dlq.show", { id }, signal);
  return { letter, payload: await read(false), original: letter.original ? await read(true) : undefined };
}
