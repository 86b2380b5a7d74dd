import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Selector } from "../api/shapes.js";
import { Dialog } from "../parts/dialog.js";
import { Loaded } from "../parts/feedback.js";
import { useQuery } from "../state/query.js";
import { plural } from "../text/format.js";
import { countLetters, startJob } from "./jobs.js";

interface Props {
  selector: Selector;
  children: string;
  /** Called once the work is under way. */
  onStart?(): void;
}

export function ReplayButton({
  selector,
  count,
  primary,
  onStart,
  children,
}: Props & { count: number; primary?: boolean }): VNode {
  const [isBusy, setBusy] = useState(false);
  const replay = async (): Promise<void> => {
    if (isBusy) return;
    setBusy(true);
    onStart?.();
    await startJob("replay", selector, count);
    setBusy(false);
  };
  return (
    <button type="button" class={primary ? "primary" : undefined} aria-busy={isBusy} onClick={replay}>
      {children}
    </button>
  );
}

export function DiscardButton({ children, ...rest }: Props): VNode {
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <button type="button" onClick={() => setAsking(true)}>
        {children}
      </button>
      {isAsking && <DiscardDialog {...rest} onClose={() => setAsking(false)} />}
    </>
  );
}

function DiscardDialog({ selector, onStart, onClose }: Omit<Props, "children"> & { onClose(): void }): VNode {
  const query = useQuery((signal) => countLetters(selector, signal), JSON.stringify(selector));
  const { count = 0, upTo } = query.data ?? {};
  const discard = async (): Promise<void> => {
    void startJob("discard", { ...selector, upTo }, count);
    onStart?.();
  };
  return (
    <Dialog
      title="Discard for good?"
      verb="Discard"
      danger
      onConfirm={count > 0 ? discard : undefined}
      onClose={onClose}
    >
      <Loaded query={query}>
        {() => (
          <p>
            This deletes {plural(count, "dead letter")}. A discarded event is never handled, and cannot be brought back.
          </p>
        )}
      </Loaded>
    </Dialog>
  );
}
