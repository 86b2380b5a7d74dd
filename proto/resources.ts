import { type Manifest, SUBSCRIPTION_DEFAULTS, type SubscriptionSpec } from "./manifest.js";

/** The id of the plugin that stores resources. */
export const RESOURCES = "resources";

/** The key of the events that ask a kind's owner to reconcile an object. Their partition key names the object. */
export function reconcileKey(kind: string): string {
  return `resources.${kind}.reconcile`;
}

/** A manifest's own subscriptions, and the ordered one that each of its kinds implies and `subscribes` may tune. */
export function subscriptionsOf({ subscribes, resources }: Manifest): Record<string, SubscriptionSpec> {
  const implied = Object.keys(resources)
    .map(reconcileKey)
    .map((key) => [key, { ...SUBSCRIPTION_DEFAULTS, ...subscribes[key], ordered: true }]);
  return { ...subscribes, ...Object.fromEntries(implied) };
}

/** The subscribed patterns that need a handler under `events`. */
export function eventPatterns({ subscribes, resources }: Manifest): string[] {
  const implied = Object.keys(resources).map(reconcileKey);
  return Object.keys(subscribes).filter((pattern) => !implied.includes(pattern));
}

export function hasSubscriptions(manifest: Manifest): boolean {
  return Object.keys(subscriptionsOf(manifest)).length > 0;
}
