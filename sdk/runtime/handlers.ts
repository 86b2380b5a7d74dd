import type { Context } from "../api/context.js";
import type { PluginDefinition } from "../api/definition.js";
import type { Work } from "../calls/work.js";
import type { SubscriptionOptions } from "../events/subscription.js";
import { loadValidator, schemaError, type Validator } from "../link/validators.js";
import type { Facilities } from "./facilities.js";
import { HandlerContext } from "./handler-context.js";

export type Handler = (input: unknown, work: Work) => unknown;

/** A plugin's code, ready to be served. */
export interface Handlers {
  calls: Map<string, Handler>;
  outputs: Map<string, Validator>;
  subscriptions: SubscriptionOptions[];
  /** Called once, when the instance begins to take events. */
  consuming?: () => void;
}

/** Binds a definition to its manifest. The code of a feature is loaded only if the plugin uses it. */
export async function bindHandlers(definition: PluginDefinition, facilities: Facilities): Promise<Handlers> {
  const { manifest, validators, messages } = facilities.boot;
  const validator = (name: string): Validator | undefined =>
    validators[name] ? loadValidator(validators[name]) : undefined;
  const handlers: Handlers = { calls: new Map(), outputs: new Map(), subscriptions: [] };
  const add = (key: string, handler: (input: unknown, ctx: Context) => unknown): void => {
    const isValid = validator(`input:${key}`);
    handlers.calls.set(key, (input, work) => {
      if (isValid && !isValid(input)) throw schemaError(isValid, "INVALID_INPUT", `The input of ${key}`);
      return handler(input, new HandlerContext(facilities, work));
    });
    const output = validator(`output:${key}`);
    if (output) handlers.outputs.set(key, output);
  };

  for (const [key, handler] of Object.entries(definition.capabilities ?? {})) if (handler) add(key, handler);
  if (manifest.webhook || Object.keys(manifest.http).length > 0) {
    const { httpHandlers } = await import("../http/serve.js");
    for (const [key, handler] of Object.entries(httpHandlers(definition, manifest))) add(key, handler);
  }
  for (const [pattern, spec] of Object.entries(manifest.subscribes)) {
    const handler = definition.events?.[pattern];
    if (!handler) continue;
    handlers.subscriptions.push({
      pattern,
      spec,
      where: validator(`where:${pattern}`),
      handle: (event, work, attempt) => handler(event, new HandlerContext(facilities, work, attempt)),
    });
  }
  if (Object.keys(manifest.resources).length > 0) {
    const { reconcileAll, reconcileSubscriptions } = await import("../features/reconcile.js");
    const { reconcile = {} } = definition;
    handlers.subscriptions.push(...reconcileSubscriptions(reconcile, facilities));
    handlers.consuming = () => void reconcileAll(reconcile, facilities);
  }
  if (definition.intercepts) {
    const { interceptorHandler } = await import("../features/interceptor.js");
    handlers.calls.set("$intercept", interceptorHandler(definition.intercepts, facilities));
  }
  if (messages) facilities.translate = (await import("../features/messages.js")).translator(messages);
  return handlers;
}
