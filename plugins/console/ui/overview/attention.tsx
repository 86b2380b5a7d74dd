import type { VNode } from "preact";
import { control } from "../api/client.js";
import type { PluginStatus } from "../api/shapes.js";
import { Cause } from "../dead-letters/cause.js";
import { useGroups } from "../dead-letters/use-groups.js";
import { Loaded, Problem } from "../parts/feedback.js";
import { Card } from "../parts/layout.js";
import { isUnhealthy, StateBadge, toneOf } from "../parts/state-badge.js";
import { useAction } from "../state/action.js";
import { useKernel } from "../state/kernel.js";
import { linkTo } from "../state/route.js";
import { mayControl } from "../state/session.js";
import { plural } from "../text/format.js";

const CAUSES = 3;

/** A plugin that was stopped on purpose counts only once events pile up for it. */
export function needsAttention(plugin: PluginStatus): boolean {
  return ["bad", "warn"].includes(toneOf(plugin)) || (plugin.state === "stopped" && plugin.backlog > 0);
}

/** What is broken and why, the worst first, each with its way out. */
export function Attention(): VNode {
  const { plugins, warnings, deadLetters } = useKernel().status;
  const rank = (plugin: PluginStatus): number => (toneOf(plugin) === "bad" ? 0 : 1);
  const broken = plugins.filter(needsAttention).sort((left, right) => rank(left) - rank(right));
  if (broken.length + warnings.length + deadLetters === 0) {
    return (
      <div class="notice good" role="status">
        <p>
          <strong>Nothing needs attention.</strong> No plugin is failing, and there are no dead letters.
        </p>
      </div>
    );
  }
  return (
    <Card title="Needs attention">
      {broken.map((plugin) => (
        <BrokenPlugin key={plugin.id} plugin={plugin} />
      ))}
      {deadLetters > 0 && <LargestCauses />}
      {warnings.map((warning) => (
        <div class="item" key={warning}>
          <span class="badge warn">warning</span>
          <p>{warning}</p>
        </div>
      ))}
    </Card>
  );
}

function BrokenPlugin({ plugin }: { plugin: PluginStatus }): VNode {
  const { id, state, reason, health, backlog, stderr } = plugin;
  const hasSettings = useKernel().catalog.some(({ manifest }) => manifest.id === id && manifest.config);
  const action = useAction();
  const why = isUnhealthy(plugin) ? (health?.message ?? "Its health check fails.") : reason;
  const lastWords = stderr.findLast((line) => !/^\s|^Node\.js v|^[}\]]/.test(line));
  return (
    <div class="item">
      <StateBadge plugin={plugin} />
      <div>
        <a class="title" href={linkTo(`plugins/${id}`)}>
          {id}
        </a>
        {backlog > 0 && <span class="muted"> · {plural(backlog, "event")} waiting</span>}
        <p class="muted">{why}</p>
        {lastWords && !why?.includes(lastWords.replace(/^\w*Error: /, "")) && <code class="clip">{lastWords}</code>}
        <Problem error={action.error} />
      </div>
      <div class="row">
        <a class="button" href={linkTo(`plugins/${id}`)}>
          Logs
        </a>
        {hasSettings && (
          <a class="button" href={linkTo(`plugins/${id}/settings`)}>
            Settings
          </a>
        )}
        {mayControl() && (state === "failed" || state === "stopped") && (
          <button
            type="button"
            class="primary"
            aria-busy={action.busy}
            onClick={() => action.run(() => control("plugin.start", { id }))}
          >
            Start
          </button>
        )}
      </div>
    </div>
  );
}

function LargestCauses(): VNode {
  const query = useGroups({});
  return (
    <Loaded query={query} waiting="Grouping the dead letters by cause…">
      {({ groups: all, total }) => {
        const groups = all.slice(0, CAUSES);
        const others = groups.reduce((rest, { count }) => rest - count, total);
        return (
          <>
            {groups.map((group) => (
              <Cause key={group.id} group={group} filters={{}} brief />
            ))}
            {others > 0 && (
              <a class="more" href={linkTo("dead-letters")}>
                {plural(others, "more dead letter")} with other causes
              </a>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
