import { isEnabledIn } from "../../proto/lifecycle.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";

export function register({ controls, supervisor, policies }: Core): void {
  controls.add<{ kind: string }>(
    "kernel.resource.owners",
    {
      kind: "query",
      description: "The plugins that declare a kind of resource, each with its schema.",
      input: fields({ kind: { type: "string" } }),
    },
    ({ kind }, { workspace }) => {
      // The last one of an id counts. Instances are here for an upgrade's candidate, which may use a new kind in `start`.
      const manifests = [
        ...[...supervisor.instances.values()].map(({ entry }) => entry.manifest),
        ...[...supervisor.plugins.values()].flatMap(
          ({ deployment, resolution }) => (deployment ?? resolution).entry.manifest ?? [],
        ),
      ].filter(({ resources }) => Object.hasOwn(resources, kind));
      return [...new Map(manifests.map(({ id, resources }) => [id, resources[kind]]))].map(([owner, spec]) => ({
        kind,
        owner,
        schema: spec?.schema,
        enabled:
          !supervisor.plugins.get(owner)?.resolution.entry.disabled &&
          isEnabledIn(policies.switchesOf(owner), workspace),
      }));
    },
  );
}
