import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Card } from "../parts/layout.js";
import { StateBadge } from "../parts/state-badge.js";
import { UploadDialog } from "../plugin/upload-dialog.js";
import { useKernel } from "../state/kernel.js";
import { linkTo } from "../state/route.js";
import { mayControl } from "../state/session.js";
import { formatCount, formatMemory } from "../text/format.js";

const MEASURES = ["Instances", "Memory", "Restarts", "Backlog"];

export function PluginTable(): VNode {
  const { plugins } = useKernel().status;
  const [isUploading, setUploading] = useState(false);
  const install = mayControl() && (
    <button type="button" onClick={() => setUploading(true)}>
      Install a plugin
    </button>
  );
  return (
    <Card title="Plugins" tools={install}>
      <div class="scroll">
        <table>
          <thead>
            <tr>
              <th>Plugin</th>
              <th>State</th>
              <th>Version</th>
              {MEASURES.map((name) => (
                <th key={name} class="number">
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {plugins.map((plugin) => (
              <tr key={plugin.id}>
                <td>
                  <a class="title" href={linkTo(`plugins/${plugin.id}`)}>
                    {plugin.id}
                  </a>
                </td>
                <td>
                  <StateBadge plugin={plugin} />
                </td>
                <td class="muted">{plugin.version || "–"}</td>
                <td class="number">{plugin.pids.length || "–"}</td>
                <td class="number">{formatMemory(plugin.memory)}</td>
                <td class="number">{formatCount(plugin.restarts)}</td>
                <td class="number">{formatCount(plugin.backlog)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {isUploading && <UploadDialog onClose={() => setUploading(false)} />}
    </Card>
  );
}
