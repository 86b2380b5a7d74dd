import { CapabilityError } from "../../proto/errors.js";
import { assertWorkspace } from "../../proto/keys.js";
import { configIn } from "../../sdk/runtime/facilities.js";
import { fromText, MASK, mapSecrets } from "../configuration/values.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";
import type { Runnable } from "../supervisor/preparation.js";

interface Target {
  id: string;
  workspace?: string;
}

interface Changes extends Target {
  values?: Record<string, unknown>;
  texts?: Record<string, string>;
  unset?: string[];
}

const TEXT = { type: "string" };

export function register(core: Core): void {
  const { controls, configuration, roster, supervisor } = core;
  const entryOf = ({ id, workspace }: Target): Runnable => {
    if (workspace !== undefined) assertWorkspace(workspace);
    const { entry, problems } = roster.find(id).resolution;
    if (entry.manifest) return entry as Runnable;
    throw new CapabilityError("CONFLICT", `${id} has no usable manifest. ${problems.join(" ")}`);
  };
  const get = (target: Target): unknown => {
    const entry = entryOf(target);
    const resolved = configuration.of(entry);
    return mapSecrets(
      entry.manifest.config,
      target.workspace ? configIn(resolved, target.workspace) : resolved.config,
      () => MASK,
    );
  };

  controls.add<Target>(
    "kernel.config.get",
    {
      kind: "query",
      description: "A plugin's settings as they apply, with secrets masked.",
      input: fields({ id: TEXT }, { workspace: TEXT }),
    },
    get,
  );
  controls.add<Changes>(
    "kernel.config.set",
    {
      kind: "command",
      description:
        "Changes settings, all or none, by dotted name: `values` as JSON, `texts` as typed, and `unset` to remove.",
      input: fields(
        { id: TEXT },
        {
          workspace: TEXT,
          values: { type: "object" },
          texts: { type: "object", additionalProperties: TEXT },
          unset: { type: "array", items: TEXT },
        },
      ),
    },
    async (input) => {
      const { values = {}, texts = {}, unset = [] } = input;
      const entry = entryOf(input);
      const typed = Object.entries(texts).map(([name, text]): [string, unknown] => [
        name,
        fromText(entry.manifest.config, name.split("."), text),
      ]);
      const removed = unset.map((name): [string, unknown] => [name, undefined]);
      await configuration.set(entry, [...removed, ...Object.entries(values), ...typed], input.workspace);
      return get(input);
    },
  );

  core.every(1000, () => configuration.checkFiles());
  core.warnings.push(() =>
    [...supervisor.plugins.values()].flatMap(({ resolution: { entry } }) =>
      entry.manifest ? configuration.warnings(entry as Runnable) : [],
    ),
  );
}
