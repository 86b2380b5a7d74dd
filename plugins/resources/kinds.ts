import { CapabilityError, type Context } from "busbar/sdk";

export interface Kind {
  kind: string;
  /** The plugin that declares it. */
  owner: string;
}

/** One item of the result of `kernel.resource.owners`. */
export interface Declaration extends Kind {
  schema?: Record<string, unknown> | boolean;
  /** False if the owner is disabled, for good or in the call's workspace. */
  enabled: boolean;
}

/** The gateway checks a kind's permission itself, and says in the principal when it acts for a plugin. */
const TRUSTED = ["host", "gateway"];
const PLUGIN_PRINCIPAL = "plugin:";

/** The kind that the caller means, if it may use it. Two plugins that declare one kind each have their own. */
export async function findKind(kind: string, ctx: Context): Promise<Declaration> {
  const all: Declaration[] = await ctx.call("kernel.resource.owners", { kind });
  const plugin = pluginBehind(ctx);
  if (all.length === 0) {
    const manifest = plugin ? `the manifest of ${plugin}` : "a plugin's manifest";
    throw new CapabilityError("NOT_FOUND", `No plugin declares ${kind}. Add "resources: [${kind}]" to ${manifest}.`);
  }
  const owners = all
    .map(({ owner }) => owner)
    .sort()
    .join(" and ");
  const usable = all.filter(({ owner }) => plugin === undefined || owner === plugin);
  if (usable.length === 0)
    throw new CapabilityError("FORBIDDEN", `${kind} belongs to ${owners}. Call a capability of its owner instead.`);
  // The gateway would check the permission of only one of them.
  if (usable.length > 1)
    throw new CapabilityError("CONFLICT", `${owners} all declare the kind ${kind}. Rename it in all but one.`);
  const found = usable[0] as Declaration;
  if (found.enabled) return found;
  throw new CapabilityError("UNAVAILABLE", `${found.owner}, which owns ${kind}, is disabled in ${ctx.workspace}.`);
}

/** The kind, if the caller itself declares it. */
export async function findOwnKind(kind: string, ctx: Context): Promise<Kind> {
  const all: Declaration[] = await ctx.call("kernel.resource.owners", { kind });
  if (all.some(({ owner }) => owner === ctx.caller)) return { kind, owner: ctx.caller };
  throw new CapabilityError("FORBIDDEN", `Only the plugin that declares ${kind} reconciles it.`);
}

function pluginBehind({ caller, principal }: Context): string | undefined {
  if (!TRUSTED.includes(caller)) return caller;
  return principal?.id?.startsWith(PLUGIN_PRINCIPAL) ? principal.id.slice(PLUGIN_PRINCIPAL.length) : undefined;
}
