import type { VNode } from "preact";
import { control } from "../api/client.js";
import type { PluginInfo, PluginStatus } from "../api/shapes.js";
import { Charts } from "../overview/charts.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { Card, Facts, PageHeader, Tabs } from "../parts/layout.js";
import { isUnhealthy, StateBadge, toneOf } from "../parts/state-badge.js";
import { Settings } from "../settings/settings.js";
import { useKernel } from "../state/kernel.js";
import { useQuery } from "../state/query.js";
import { linkTo } from "../state/route.js";
import { mayControl } from "../state/session.js";
import { formatCount, formatMemory } from "../text/format.js";
import { Controls } from "./controls.js";
import { Logs } from "./logs.js";
import { PermissionCards } from "./permissions.js";

const TABS = { activity: "Activity", settings: "Settings", permissions: "Permissions", readme: "README" };

export function PluginPage({ id, tab, workspace }: { id: string; tab?: string; workspace?: string }): VNode {
  const { status, pluginsStamp } = useKernel();
  const query = useQuery((signal) => control<PluginInfo>("plugin.info", { id }, signal), id, pluginsStamp);
  const plugin = status.plugins.find((each) => each.id === id);
  if (!plugin) {
    return (
      <Empty title={`There is no plugin named ${id}`}>
        Install it, or see the others in the <a href="#/">overview</a>.
      </Empty>
    );
  }
  const [current, title] = Object.entries(TABS).find(([name]) => name === tab) ?? ["activity", TABS.activity];
  const section = (info: PluginInfo): VNode => {
    if (current === "settings") return <Settings id={id} schema={info.manifest?.config} workspace={workspace} />;
    return current === "permissions" ? <PermissionCards info={info} /> : <Readme text={info.readme} />;
  };
  return (
    <>
      <PageHeader
        title={id}
        parent={{ title: "Overview", href: "#/" }}
        badge={<StateBadge plugin={plugin} />}
        summary={query.data?.manifest?.description}
      >
        {mayControl() && <Controls plugin={plugin} previous={query.data?.previous?.version} />}
      </PageHeader>
      <Diagnosis plugin={plugin} inFull={current === "activity"} />
      <Tabs
        current={title}
        tabs={Object.entries(TABS).map(([name, each]) => ({ title: each, href: linkTo(`plugins/${id}/${name}`) }))}
      />
      {current === "activity" ? <Activity plugin={plugin} /> : <Loaded query={query}>{section}</Loaded>}
    </>
  );
}

function Diagnosis({ plugin, inFull }: { plugin: PluginStatus; inFull: boolean }): VNode | null {
  const why = isUnhealthy(plugin) ? `Its health check fails. ${plugin.health?.message ?? ""}` : plugin.reason;
  if (!why) return null;
  return (
    <div class={`notice stacked ${toneOf(plugin)}`} role="status">
      <p>{why}</p>
      {inFull && plugin.stderr.length > 0 && <pre class="code">{plugin.stderr.join("\n")}</pre>}
    </div>
  );
}

function Activity({ plugin }: { plugin: PluginStatus }): VNode {
  const { id, version, pids, memory, restarts, health } = plugin;
  const verdict = health?.ok ? "Healthy" : "Unhealthy";
  const facts = {
    Version: version || "–",
    Instances: pids.length > 0 ? `${pids.length} (pid ${pids.join(", ")})` : "–",
    Memory: formatMemory(memory),
    Restarts: formatCount(restarts),
    Health: health ? [verdict, health.message].filter(Boolean).join(": ") : "Not reported",
    "Dead letters": <a href={linkTo("dead-letters", { plugin: id })}>Show</a>,
  };
  return (
    <>
      <div class="card">
        <Facts facts={facts} />
      </div>
      <Logs plugin={id} />
      <Charts plugin={id} />
    </>
  );
}

function Readme({ text }: { text: string | null }): VNode {
  return (
    <Card title="README">
      {text ? <pre class="text">{text}</pre> : <Empty title="No README">Add a README.md to the plugin's folder.</Empty>}
    </Card>
  );
}
