import { CapabilityError } from "../../proto/errors.js";
import { matches } from "../../proto/keys.js";
import type { PublicationRule } from "../../proto/lifecycle.js";
import { loadValidator, type Validator } from "../link/validators.js";
import { settlesWithin } from "../link/waiting.js";

export interface Rule {
  private: boolean;
  validator: Validator | undefined;
  /** Where the key was last published, which is mostly where it is published next. */
  latest?: { workspace: string; partition: string; subject: string };
}

const MAX_CACHED_KEYS = 10_000;

/** The schemas of the events that this process may publish, fetched on first use and after the catalog changes. */
export class PublicationRules {
  #rules: PublicationRule[] | undefined;
  readonly #byKey = new Map<string, Rule>();
  #stale = true;
  #loading: Promise<void> | undefined;

  constructor(private readonly ask: () => Promise<PublicationRule[]>) {}

  invalidate(): void {
    this.#stale = true;
  }

  /** Undefined when `of` can be used now. Publishes share one promise, and so keep their order. */
  loading(): Promise<void> | undefined {
    if (this.#stale && !this.#loading) {
      this.#stale = false;
      const fetch = this.ask().then((rules) => {
        this.#rules = rules;
        this.#byKey.clear();
      });
      fetch.catch(() => this.invalidate());
      // Older rules serve while the kernel is slow, because it is not on the data path.
      const wait = this.#rules ? settlesWithin(fetch, 1000).then(() => {}) : fetch.catch(refuse);
      const finish = (): void => {
        this.#loading = undefined;
      };
      wait.then(finish, finish);
      this.#loading = wait;
    }
    return this.#loading;
  }

  /** Resolves once the publishes that wait for rules have gone on, or after a second. */
  async pending(): Promise<void> {
    if (this.#loading) await settlesWithin(this.#loading, 1000);
  }

  of(key: string): Rule {
    let rule = this.#byKey.get(key);
    if (!rule) {
      const declared = this.#rules?.find(({ pattern }) => matches(pattern, key));
      const validator = declared?.validator ? loadValidator(declared.validator) : undefined;
      rule = { private: declared?.private ?? false, validator };
      if (this.#byKey.size > MAX_CACHED_KEYS) this.#byKey.clear();
      this.#byKey.set(key, rule);
    }
    return rule;
  }
}

function refuse(cause: unknown): never {
  const message = 'The event was not stored, because the kernel cannot be reached. See "kernel status".';
  throw new CapabilityError("UNAVAILABLE", message, { cause });
}
