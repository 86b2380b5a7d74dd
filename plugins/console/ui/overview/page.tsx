import type { VNode } from "preact";
import { PageHeader } from "../parts/layout.js";
import { useKernel } from "../state/kernel.js";
import { plural } from "../text/format.js";
import { Attention } from "./attention.js";
import { Charts } from "./charts.js";
import { PluginMap } from "./map.js";
import { PluginTable } from "./plugin-table.js";

export function OverviewPage(): VNode {
  const { plugins } = useKernel().status;
  const started = plugins.filter(({ state }) => state === "started").length;
  return (
    <>
      <PageHeader title="Overview" summary={`${started} of ${plural(plugins.length, "plugin")} started`} />
      <Attention />
      <Charts />
      <PluginTable />
      <PluginMap />
    </>
  );
}
