import { compileRoutes, type Route } from "./endpoints/router.js";
import type { CapabilitySpec, CatalogItem, Control, Manifest } from "./kernel-shapes.js";

/** The catalog at one moment, indexed for requests. */
export interface Snapshot {
  plugins: Map<string, KnownPlugin>;
  /** The plugins' capabilities, and the kernel's controls. */
  capabilities: Map<string, KnownCapability>;
  kinds: Map<string, KnownKind>;
}

export interface KnownPlugin extends CatalogItem {
  /** Started, or on its way there: a call to it waits. */
  live: boolean;
  routes: Route[];
}

export interface KnownCapability {
  key: string;
  /** The first live provider, or `kernel`. */
  provider: string;
  spec: CapabilitySpec;
  live: boolean;
  isControl: boolean;
  /** These two take every provider into account, because any one of them may get the call. */
  isCommand: boolean;
  permissions: string[];
}

export type KnownKind = Manifest["resources"][string] & { owner: string };

const AT_REST = new Set(["stopped", "failed", "disabled", "blocked"]);

export function buildSnapshot(items: CatalogItem[], controls: Control[]): Snapshot {
  const snapshot: Snapshot = { plugins: new Map(), capabilities: new Map(), kinds: new Map() };
  for (const item of items) {
    const { id, http, capabilities, resources } = item.manifest;
    const live = !AT_REST.has(item.state);
    snapshot.plugins.set(id, { ...item, live, routes: compileRoutes(http) });
    for (const [key, spec] of Object.entries(capabilities)) addProvider(snapshot, { key, provider: id, spec, live });
    for (const [kind, spec] of Object.entries(resources)) {
      if (live || !snapshot.kinds.has(kind)) snapshot.kinds.set(kind, { ...spec, owner: id });
    }
  }
  for (const { key, ...spec } of controls) {
    const isCommand = spec.kind !== "query";
    const permissions = [isCommand || key.startsWith("kernel.token.") ? "kernel.write" : "kernel.read"];
    const control = { key, provider: "kernel", spec, live: true, isControl: true, isCommand, permissions };
    snapshot.capabilities.set(key, control);
  }
  return snapshot;
}

type Offer = Pick<KnownCapability, "key" | "provider" | "spec" | "live">;

function addProvider({ capabilities }: Snapshot, offer: Offer): void {
  const known = capabilities.get(offer.key);
  const comesFirst = !known || (offer.live && (!known.live || (offer.spec.order ?? 0) < (known.spec.order ?? 0)));
  const permissions = new Set(known?.permissions);
  if (offer.spec.permission) permissions.add(offer.spec.permission);
  capabilities.set(offer.key, {
    ...(comesFirst ? offer : known),
    isControl: false,
    isCommand: offer.spec.kind === "command" || known?.isCommand === true,
    permissions: [...permissions],
  });
}
