import { CapabilityError } from "../../proto/errors.js";
import { subscriptionsOf } from "../../proto/resources.js";
import type { BusEvent } from "../../sdk/api/bus.js";
import type { PluginDefinition } from "../../sdk/api/definition.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { checkManifest } from "../catalog/manifest.js";
import type { Runnable } from "../supervisor/preparation.js";

const STAND_INS = "stand-ins";
const RETRY_WAIT = 10;
const AFTER_THE_PLUGIN = 1_000_000;

/**
 * The catalog of a test: the plugin, and one in-process plugin that takes the place of all others. That one subscribes
 * to every event, so it has even those that the plugin publishes while it starts.
 */
export function withStandIns(
  entry: Runnable,
  standIns: NonNullable<PluginDefinition["capabilities"]>,
  listener: (event: BusEvent) => void,
): CatalogEntry[] {
  const { manifest: own, dir } = entry;
  for (const [key, handler] of Object.entries(standIns)) {
    if (typeof handler !== "function")
      throw new CapabilityError("INVALID_INPUT", `The stand-in for ${key} is not a function. Write () => result.`);
  }
  const unmet = own.needs.filter((key) => !Object.hasOwn(own.capabilities, key)).map((key) => [key, missing(key)]);
  const capabilities = { ...Object.fromEntries(unmet), ...standIns };
  const file = "the standIns given to testPlugin";
  const { manifest, problems } = checkManifest(
    {
      id: STAND_INS,
      version: "1.0.0",
      capabilities: Object.fromEntries(Object.keys(capabilities).map((key) => [key, { order: AFTER_THE_PLUGIN }])),
      calls: [">"],
      publishes: [">"],
      subscribes: [">"],
    },
    file,
  );
  if (!manifest) throw new CapabilityError("INVALID_INPUT", problems.join(" "));

  const definition = { capabilities, events: { ">": listener } };
  const hurried = Object.entries(subscriptionsOf(own)).map(([key, spec]) => [key, { ...spec, backoff: [RETRY_WAIT] }]);
  return [
    { id: STAND_INS, manifest, problems, file, dir, origin: "in-process", definition },
    { ...entry, manifest: { ...own, dependencies: { [STAND_INS]: "*" }, subscribes: Object.fromEntries(hurried) } },
  ];
}

function missing(key: string): () => never {
  return () => {
    throw new CapabilityError("UNAVAILABLE", `${key} has no stand-in. Add it to the standIns given to testPlugin.`);
  };
}
