import { CapabilityError, messageOf } from "../../proto/errors.js";
import { isPrivileged, KERNEL } from "../../proto/keys.js";
import type { Address } from "../../proto/subjects.js";
import type { Service } from "../calls/responder.js";
import type { Work } from "../calls/work.js";
import type { InterceptorChains } from "../features/interceptor-chains.js";
import { asReceived } from "../link/payloads.js";
import { schemaError } from "../link/validators.js";
import type { Facilities } from "./facilities.js";
import type { Handlers } from "./handlers.js";
import type { Reporter } from "./reporter.js";

/** The kernel's orders to an instance, by key. */
export type Orders = Record<string, (input: never) => unknown>;

/** Decides what a call to an instance runs: an order of the kernel, or the plugin's handler inside its interceptors. */
export class CallService implements Service {
  handlers: Handlers | undefined;
  chains: InterceptorChains | undefined;
  /** True from the end of `start` until the drain. */
  open = false;

  constructor(
    private readonly orders: Orders,
    private readonly facilities: Facilities,
    private readonly reporter: Reporter,
  ) {}

  /** `$next` continues a call that is already running, so it is welcome during a drain. */
  accepts(key: string): boolean {
    return this.open || key === "$next" || this.isOrder(key);
  }

  isOrder(key: string): boolean {
    return key[0] === "$" && Object.hasOwn(this.orders, key);
  }

  serve(input: unknown, work: Work, sender: Address): unknown {
    const { key, workspace } = work;
    const { id } = this.facilities.plugin;
    const handler = this.handlers?.calls.get(key);
    if (handler) {
      this.reporter.expectWork();
      if (this.facilities.disabledSince(workspace) !== undefined) {
        throw new CapabilityError("UNAVAILABLE", `${id} is disabled in the workspace ${workspace}.`);
      }
      return this.chains && !isPrivileged(key) ? this.chains.run(input, work, handler) : handler(input, work);
    }
    if (key === "$next" && this.chains) return this.chains.resume(input, sender);
    if (!this.isOrder(key)) throw new CapabilityError("UNKNOWN_CAPABILITY", `${id} does not serve ${key}.`);
    if (sender.plugin !== KERNEL) throw new CapabilityError("FORBIDDEN", `Only the kernel may send ${key}.`);
    return this.orders[key]?.(input as never);
  }

  checkOutput(result: unknown, output: string, { key }: Work): void {
    const isValid = this.handlers?.outputs.get(key);
    if (isValid && !isValid(asReceived(result, output)))
      throw schemaError(isValid, "INVALID_OUTPUT", `The result of ${key}`);
  }

  observe({ key, context, aborted }: Work, startedAt: number, error?: unknown): void {
    if (!this.handlers?.calls.has(key)) return;
    this.reporter.countCall(startedAt, error !== undefined);
    // The caller gets no stack, so a fault of the plugin's own is logged here.
    const isFault = error !== undefined && (!(error instanceof CapabilityError) || error.code === "INVALID_OUTPUT");
    if (!isFault || aborted) return;
    const requestId = context.requestId || context.traceId;
    this.facilities.log.error({ err: error, requestId }, `${key} failed: ${messageOf(error)}`);
  }
}
