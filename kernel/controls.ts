import { CapabilityError, messageOf } from "../proto/errors.js";
import { HOST, KERNEL } from "../proto/keys.js";
import type { JsonSchema } from "../proto/manifest.js";
import { callRefusal } from "../proto/permissions.js";
import type { Address } from "../proto/subjects.js";
import type { Service } from "../sdk/calls/responder.js";
import type { Work } from "../sdk/calls/work.js";
import { schemaError, type Validator } from "../sdk/link/validators.js";
import { compileSchema } from "./catalog/schemas.js";
import type { Core } from "./core.js";
import { didYouMean } from "./files/suggest.js";
import type { Instance } from "./supervisor/instance.js";
import { grantsOf } from "./supervisor/preparation.js";

export interface ControlSpec {
  /** A query changes nothing. */
  kind: "query" | "command";
  description: string;
  /** Checked before the handler runs. A call with no input counts as `{}`. */
  input?: JsonSchema;
}

/** `instance` is the plugin's instance that called, or undefined for the host and for kernels. */
export type ControlHandler<Input> = (input: Input, work: Work, instance: Instance | undefined) => unknown;

interface Control {
  spec: ControlSpec | undefined;
  handler: ControlHandler<never>;
  validator?: Validator;
}

/** The schema of an object with these fields and no others. */
export function fields(required: Record<string, JsonSchema>, optional: Record<string, JsonSchema> = {}): JsonSchema {
  return {
    type: "object",
    required: Object.keys(required),
    properties: { ...required, ...optional },
    additionalProperties: false,
  };
}

/** The capabilities that the kernel serves: the `kernel.*` controls, and the protocol's own `$` keys. */
export class Controls implements Service {
  readonly #controls = new Map<string, Control>();

  constructor(private readonly core: Core) {}

  /** The host may call it, and a plugin that declares it and has a grant. */
  add<Input>(key: `kernel.${string}`, spec: ControlSpec, handler: ControlHandler<Input>): void {
    this.#controls.set(key, { spec, handler });
  }

  /** Every process on the bus may call it, so the handler must trust nothing in its input. */
  addProtocol<Input>(key: `$${string}`, handler: ControlHandler<Input>): void {
    this.#controls.set(key, { spec: undefined, handler });
  }

  list(): (ControlSpec & { key: string })[] {
    return [...this.#controls].flatMap(([key, { spec }]) => (spec ? [{ key, ...spec }] : []));
  }

  accepts(): boolean {
    return true;
  }

  serve(given: unknown, work: Work, sender: Address): unknown {
    const { key } = work;
    const control = this.#controls.get(key);
    if (!control) {
      const hint = didYouMean(
        key,
        this.list().map((each) => each.key),
      );
      throw new CapabilityError("UNKNOWN_CAPABILITY", `The kernel does not serve ${key}.${hint}`);
    }
    const instance = this.#instanceOf(sender);
    const input = given ?? {};
    if (control.spec && instance) {
      const { entry } = instance;
      const refusal = callRefusal(entry.manifest, entry.file, grantsOf(entry, this.core.settings), key);
      if (refusal) throw new CapabilityError("FORBIDDEN", refusal);
    }
    if (control.spec?.input) {
      control.validator ??= compileSchema(control.spec.input) as Validator;
      if (!control.validator(input)) throw schemaError(control.validator, "INVALID_INPUT", `The input of ${key}`);
    }
    return control.handler(input as never, work, instance);
  }

  observe({ key }: Work, _startedAt: number, error?: unknown): void {
    const isFault = error instanceof TypeError || error instanceof RangeError;
    if (isFault && key[0] !== "$") this.core.log.logger.error({ err: error }, `${key} failed: ${messageOf(error)}`);
  }

  #instanceOf({ plugin, instance }: Address): Instance | undefined {
    if (plugin === HOST || plugin === KERNEL) return undefined;
    const found = this.core.supervisor.instances.get(instance);
    if (found?.entry.id === plugin) return found;
    throw new CapabilityError("FORBIDDEN", `This kernel did not start that instance of ${plugin}.`);
  }
}
