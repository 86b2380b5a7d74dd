import { randomUUID } from "node:crypto";
import { CapabilityError } from "../../proto/errors.js";
import { matches } from "../../proto/keys.js";
import { type Interceptor, isEnabledIn } from "../../proto/lifecycle.js";
import type { Address } from "../../proto/subjects.js";
import { Outage } from "../calls/outgoing-call.js";
import type { Work } from "../calls/work.js";
import type { Facilities } from "../runtime/facilities.js";
import type { Handler } from "../runtime/handlers.js";
import type { Interception } from "./interceptor.js";

/**
 * The provider's side of intercepted calls. The provider itself sends each call through its interceptors, so there
 * is no subject on which a caller could go round them.
 */
export class InterceptorChains {
  readonly #continuations = new Map<string, { plugin: string; resume(input: unknown): unknown }>();

  constructor(private readonly facilities: Facilities) {}

  run(input: unknown, work: Work, handler: Handler): unknown {
    const { key, workspace, caller } = work;
    // An interceptor's own calls skip it, or one that looks something up would call itself for ever.
    const chain = this.facilities.policy.interceptors.filter(
      ({ plugin, pattern, switches }) => plugin !== caller && matches(pattern, key) && isEnabledIn(switches, workspace),
    );
    const runHandler = async (value: unknown): Promise<unknown> => {
      try {
        return await handler(value, work);
      } catch (error) {
        // An interceptor may turn the failure into a result, but the events that waited for success must not go out.
        work.held = undefined;
        throw error;
      }
    };
    const step = (index: number, value: unknown): unknown => {
      const interceptor = chain[index];
      return interceptor
        ? this.#through(interceptor, value, work, (changed) => step(index + 1, changed))
        : runHandler(value);
    };
    return step(0, input);
  }

  /** Serves `$next`. */
  resume(request: unknown, sender: Address): unknown {
    const { ticket, input } = request as { ticket: string; input: unknown };
    const continuation = this.#continuations.get(ticket);
    if (continuation?.plugin !== sender.plugin) {
      throw new CapabilityError(
        "CANCELLED",
        "The intercepted call has ended. Await next() before the interceptor returns.",
      );
    }
    return continuation.resume(input);
  }

  async #through(
    { plugin, pattern, optional }: Interceptor,
    input: unknown,
    work: Work,
    rest: (input: unknown) => unknown,
  ): Promise<unknown> {
    const { client } = this.facilities;
    const { key, workspace, caller } = work;
    const route = await client.routes.get("$intercept", workspace);
    const provider = route.providers.find((each) => each.plugin === plugin);
    if (optional && !provider?.instances.length) return rest(input);
    if (!provider || provider.down) {
      throw new CapabilityError(
        "UNAVAILABLE",
        `${key} cannot be called while its interceptor is down: ${provider?.down ?? plugin}`,
      );
    }

    const ticket = randomUUID();
    let inner: Promise<unknown> | undefined;
    const resume = (changed: unknown): Promise<unknown> => {
      inner = (async () => rest(changed))();
      return inner;
    };
    this.#continuations.set(ticket, { plugin, resume });
    try {
      const request: Interception = { pattern, key, caller, input, instance: client.link.self.instance, ticket };
      return await client.send(
        "$intercept",
        request,
        work,
        { provider: plugin, timeout: Infinity, impatient: optional },
        work,
      );
    } catch (error) {
      if (!optional || !(error instanceof Outage)) throw error;
      return inner ?? rest(input);
    } finally {
      this.#continuations.delete(ticket);
    }
  }
}
