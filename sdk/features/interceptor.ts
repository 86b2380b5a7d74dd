import { CapabilityError } from "../../proto/errors.js";
import { matches } from "../../proto/keys.js";
import type { PluginDefinition } from "../api/definition.js";
import { Work } from "../calls/work.js";
import type { Facilities } from "../runtime/facilities.js";
import { HandlerContext } from "../runtime/handler-context.js";
import type { Handler } from "../runtime/handlers.js";

/** The input of `$intercept`, which a provider sends to an interceptor. */
export interface Interception {
  pattern: string;
  key: string;
  /** Who called the provider. */
  caller: string;
  input: unknown;
  /** The provider's instance, and its name for the rest of the chain. `$next` goes there. */
  instance: string;
  ticket: string;
}

/** The interceptor's side of an intercepted call. */
export function interceptorHandler(
  intercepts: NonNullable<PluginDefinition["intercepts"]>,
  facilities: Facilities,
): Handler {
  const { client } = facilities;
  return async (request, outer) => {
    const { pattern, key, caller, input, instance, ticket } = request as Interception;
    const handler = Object.hasOwn(intercepts, pattern) ? intercepts[pattern] : undefined;
    const route = await client.routes.get(key, outer.workspace);
    if (!handler || !matches(pattern, key) || !route.providers.some(({ plugin }) => plugin === outer.caller)) {
      throw new CapabilityError("FORBIDDEN", `${facilities.plugin.id} does not intercept ${key} for ${outer.caller}.`);
    }
    const work = new Work(key, outer.workspace, caller, outer.context, outer.deadline);
    outer.onAbort(() => work.abort(outer.signal.reason));
    const options = { target: { plugin: outer.caller, instance }, timeout: Infinity };
    const next = (changed: unknown = input): Promise<unknown> =>
      client.send("$next", { ticket, input: changed }, work, options, work);
    try {
      const output = await handler(input, new HandlerContext(facilities, work), next);
      if (work.held) await work.commit();
      return output;
    } finally {
      work.end();
    }
  };
}
