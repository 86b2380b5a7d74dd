import { messageOf } from "../../proto/errors.js";
import type { SubscriptionSpec } from "../../proto/manifest.js";
import { RESOURCES, reconcileKey, subscriptionsOf } from "../../proto/resources.js";
import type { PluginDefinition, Resource } from "../api/definition.js";
import type { SubscriptionOptions } from "../events/subscription.js";
import { pause } from "../link/waiting.js";
import type { Facilities } from "../runtime/facilities.js";
import { HandlerContext } from "../runtime/handler-context.js";

type Reconcilers = NonNullable<PluginDefinition["reconcile"]>;

const STEP = "resources.reconcile";
const RETRY_WAIT = 5000;

/** An event only names an object. Each attempt reads it anew, so a handler never sees a state that has been replaced. */
export function reconcileSubscriptions(reconcilers: Reconcilers, facilities: Facilities): SubscriptionOptions[] {
  const { client, boot } = facilities;
  const specs = subscriptionsOf(boot.manifest);
  return Object.keys(boot.manifest.resources).map((kind) => ({
    pattern: reconcileKey(kind),
    spec: specs[reconcileKey(kind)] as SubscriptionSpec,
    where: undefined,
    async handle({ source, payload }, work, attempt) {
      if (source !== RESOURCES || payload.owner !== boot.manifest.id) return;
      const { name } = payload;
      const resource = (await client.call(STEP, { step: "read", kind, name }, undefined, work)) as Resource | null;
      if (!resource) return;
      const { deleted, version } = resource;
      if (Object.hasOwn(reconcilers, kind))
        await reconcilers[kind]?.(resource, new HandlerContext(facilities, work, attempt));
      if (!deleted) return;
      // Once the object is forgotten no attempt can follow, so the handler's events must be stored first.
      if (work.held) await work.commit();
      work.held = undefined;
      await client.call(STEP, { step: "forget", kind, name, version }, undefined, work);
    },
  }));
}

/** Asks for every object to be reconciled, until that is granted or the instance has left. Never rejects. */
export async function reconcileAll(reconcilers: Reconcilers, { client, log }: Facilities): Promise<void> {
  for (const kind of Object.keys(reconcilers)) {
    while (!client.link.closed) {
      try {
        await client.call(STEP, { step: "all", kind });
        break;
      } catch (error) {
        log.warn(`The objects of ${kind} are reconciled later: ${messageOf(error)}`);
        await pause(RETRY_WAIT);
      }
    }
  }
}
