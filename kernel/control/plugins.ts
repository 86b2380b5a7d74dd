import type { CatalogItem } from "../../proto/control.js";
import { CapabilityError } from "../../proto/errors.js";
import { rolloutOf } from "../catalog/install/rollout.js";
import { pickEntry } from "../catalog/pick-entry.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";
import type { Standing } from "../supervisor/plugin-state.js";
import { sentence } from "../supervisor/slot.js";

interface Named {
  id: string;
}

export function register(core: Core): void {
  const { controls, roster, supervisor } = core;
  const command = (name: string, description: string, action: (id: string) => Promise<Standing>): void => {
    const spec = { kind: "command", description, input: fields({ id: { type: "string" } }) } as const;
    controls.add<Named>(`kernel.plugin.${name}`, spec, async ({ id }) => {
      const standing = await action(id);
      return { id, version: supervisor.plugins.get(id)?.resolution.entry.manifest?.version, ...standing };
    });
  };

  command(
    "start",
    "Starts a plugin that is stopped, failed or newly added, and the plugins that it needs.",
    async (id) => {
      const isStarted = supervisor.standing(id).state === "started" && !supervisor.obstacle(id);
      return isStarted ? supervisor.standing(id) : startFromDisk(core, id);
    },
  );
  command("restart", "Reads a plugin again, and rolls it over to new processes with no failed call.", (id) =>
    startFromDisk(core, id),
  );
  command("stop", "Stops a plugin, and first those that need it. Its events wait for it.", (id) => {
    roster.find(id).hold = { state: "stopped", reason: `It was stopped. "kernel plugin start ${id}" starts it.` };
    supervisor.changed();
    return roster.settled(id);
  });
  command("enable", "Enables a plugin for good, and starts it.", (id) => {
    roster.find(id).hold = undefined;
    supervisor.changed();
    return roster.setEnabled(id, true);
  });
  command("disable", "Disables a plugin for good. Its backlog becomes dead letters.", (id) =>
    roster.setEnabled(id, false),
  );

  controls.add(
    "kernel.catalog",
    { kind: "query", description: "Lists the plugins' manifests and states." },
    (): CatalogItem[] =>
      [...supervisor.plugins.values()].flatMap(({ id, resolution, deployment }) => {
        const { manifest, dir } = deployment?.entry ?? resolution.entry;
        const info = deployment?.serving[0]?.report?.info;
        // A singleton that runs on another node can be called from here all the same.
        const state = supervisor.obstacle(id)?.standby ? "started" : supervisor.standing(id).state;
        return manifest ? [{ manifest, dir, state, info }] : [];
      }),
  );
}

async function startFromDisk(core: Core, id: string): Promise<Standing> {
  const { roster, supervisor } = core;
  await rolloutOf(core).finished(id);
  const entry = pickEntry(await roster.discover(), id);
  if (!entry)
    throw new CapabilityError(
      "NOT_FOUND",
      `${roster.find(id).resolution.entry.file} is gone. Put it back, or run "kernel plugin uninstall ${id}".`,
    );

  const deployed = await roster.deploy(entry);
  const release = (each: string): void => {
    const plugin = supervisor.plugins.get(each);
    if (!plugin) return;
    plugin.hold = undefined;
    for (const other of plugin.resolution.requires) release(other);
  };
  release(id);
  supervisor.changed();
  const standing = deployed.state === "stopped" ? await roster.settled(id) : deployed;
  if (standing.state === "started") return standing;
  const stderr = supervisor.plugins.get(id)?.deployment?.slots.find(({ fault }) => fault)?.fault?.stderr ?? [];
  throw new CapabilityError(
    "UNAVAILABLE",
    [`${id} did not start. ${sentence(standing.reason ?? "The kernel is stopping")}`, ...stderr.slice(-8)].join("\n  "),
  );
}
