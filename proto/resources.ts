import { type Manifest, SUBSCRIPTION_DEFAULTS, type SubscriptionSpec } from "./manifest.js";

/** The key of the events that ask a kind's owner to reconcile an object. Their partition key names the object. */
export function reconcileKey(kind: string): string {
  return `resources.${kind}.reconcile`;
}

/** A manifest's own subscriptions, and the ordered one that each of its resource kinds implies. */
export function subscriptionsOf({ subscribes, resources }: Manifest): Record<string, SubscriptionSpec> {
  const implied = Object.keys(resources).map((kind) => [
    reconcileKey(kind),
    { ...SUBSCRIPTION_DEFAULTS, ordered: true },
  ]);
  return { ...Object.fromEntries(implied), ...subscribes };
}

export function hasSubscriptions(manifest: Manifest): boolean {
  return Object.keys(subscriptionsOf(manifest)).length > 0;
}
