import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError } from "../api/client.js";
import type { Filters } from "../api/shapes.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { Card, PageHeader } from "../parts/layout.js";
import { useKernel } from "../state/kernel.js";
import { linkTo } from "../state/route.js";
import { mayControl } from "../state/session.js";
import { formatCount, plural } from "../text/format.js";
import { DiscardButton, ReplayButton } from "./buttons.js";
import { Cause } from "./cause.js";
import { FilterBar, filtersIn } from "./filter-bar.js";
import { LetterTable } from "./letter-table.js";
import { useGroups } from "./use-groups.js";

const FIRST_CAUSES = 5;

export function DeadLettersPage({ query }: { query: Record<string, string> }): VNode {
  const { deadLetters } = useKernel().status;
  const filters = filtersIn(query);
  const key = JSON.stringify(filters);
  return (
    <>
      <PageHeader
        title="Dead letters"
        summary="Events that a plugin could not handle. They stay until they are replayed or discarded."
      />
      {deadLetters === 0 ? (
        <div class="card">
          <Empty title="No dead letters">An event that fails its last attempt appears here, ready to replay.</Empty>
        </div>
      ) : (
        <>
          <FilterBar filters={filters} />
          <Causes filters={filters} />
          <LetterTable key={key} filters={filters} />
        </>
      )}
    </>
  );
}

function Causes({ filters }: { filters: Filters }): VNode | null {
  const query = useGroups(filters);
  const [showsAll, showAll] = useState(false);
  const { groups = [], total = 0 } = query.data ?? {};
  // The table below says when nothing matches, or a filter is wrong.
  if (query.data ? total === 0 : query.error instanceof ApiError && query.error.status === 400) return null;
  const shown = showsAll ? groups : groups.slice(0, FIRST_CAUSES);
  const others = shown.reduce((rest, { count }) => rest - count, total);
  const selector = { ...filters, all: true };
  const tools = filters.group ? (
    <a href={linkTo("dead-letters", { ...filters, group: undefined })}>Show all causes</a>
  ) : (
    mayControl() &&
    groups.length > 1 && (
      <>
        <DiscardButton selector={selector}>Discard all</DiscardButton>
        <ReplayButton selector={selector} count={total}>{`Replay all ${formatCount(total)}`}</ReplayButton>
      </>
    )
  );
  return (
    <Card title="Causes" tools={tools}>
      <Loaded query={query} waiting="Grouping the dead letters by cause…">
        {() => (
          <>
            {shown.map((group) => (
              <Cause key={group.id} group={group} filters={filters} />
            ))}
            {others > 0 && (
              <footer class="row apart">
                <span class="muted">{plural(others, "more dead letter")} with other causes</span>
                {!showsAll && (
                  <button type="button" onClick={() => showAll(true)}>
                    Show more
                  </button>
                )}
              </footer>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}
