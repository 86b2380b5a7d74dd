import { assertWorkspace, DEFAULT_WORKSPACE } from "../../proto/keys.js";
import { disabledSince, isEnabledIn, type WorkspaceSwitches } from "../../proto/lifecycle.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";
import { WORKSPACES } from "../routing/policies.js";

export interface WorkspaceSummary {
  /** `*` stands for every workspace that is not listed. */
  workspace: string;
  /** The plugins that are disabled in it. */
  disabled: string[];
  /** The plugins that have settings of their own in it. */
  configured: string[];
}

export function register(core: Core): void {
  const { controls, state, policies, roster, supervisor, configuration } = core;
  const list = (): WorkspaceSummary[] => {
    const ids = [...supervisor.plugins.keys()].sort();
    const named = ids.flatMap((id) => [...Object.keys(policies.switchesOf(id)), ...configuration.workspacesOf(id)]);
    return [...new Set([DEFAULT_WORKSPACE, ...named.sort()])].map((workspace) => ({
      workspace,
      disabled: ids.filter((id) => !isEnabledIn(policies.switchesOf(id), workspace)),
      configured: ids.filter((id) => configuration.workspacesOf(id).includes(workspace)),
    }));
  };
  controls.add(
    "kernel.workspace.list",
    { kind: "query", description: "The workspaces that have switches or settings of their own." },
    list,
  );

  for (const action of ["enable", "disable"] as const) {
    const description = `${action === "enable" ? "Enables" : "Disables"} a plugin in one workspace, or with * in all that have no switch of their own.`;
    const input = fields({ workspace: { type: "string" }, id: { type: "string" } });
    controls.add<{ workspace: string; id: string }>(
      `kernel.workspace.${action}`,
      { kind: "command", description, input },
      async ({ workspace, id }) => {
        if (workspace !== "*") assertWorkspace(workspace);
        roster.find(id);
        await state.update<WorkspaceSwitches>(WORKSPACES + id, (switches = {}) => ({
          ...switches,
          [workspace]: action === "enable" ? null : (disabledSince(switches, workspace) ?? Date.now()),
        }));
        await policies.push();
        return list().find((summary) => summary.workspace === workspace);
      },
    );
  }
}
