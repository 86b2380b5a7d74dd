import { existsSync } from "node:fs";
import { join } from "node:path";
import { CapabilityError, type FieldError } from "../../proto/errors.js";
import type { Manifest } from "../../proto/manifest.js";
import { fieldErrorsOf, type Validator } from "../../sdk/link/validators.js";
import type { CatalogEntry } from "../catalog/entry.js";
import { compileSchema } from "../catalog/schemas.js";
import type { Core } from "../core.js";
import { didYouMean } from "../files/suggest.js";
import { GATEWAY } from "../supervisor/built-ins.js";
import type { Runnable } from "../supervisor/preparation.js";
import { type ConfigFile, configStamp, readConfigFile } from "./config-files.js";
import { Secrets } from "./secrets.js";
import {
  fieldNames,
  fromEnvironment,
  MASK,
  mapSecrets,
  merge,
  schemasAt,
  type Values,
  valueAt,
  withValue,
} from "./values.js";

/** The state key of what `kernel config set` has stored for a plugin. */
export const CONFIG = "config.";

interface Stored {
  values?: Values;
  workspaces?: Record<string, Values>;
}

export interface Resolved {
  config: Values;
  workspaceConfig: Record<string, Values>;
  faults: (FieldError & { workspace?: string; text: string })[];
}

interface Cached {
  stamp: string;
  stored: Stored | undefined;
  latest: Resolved;
  /** The last settings that had no fault. A running plugin keeps them while its file is wrong. */
  good: Resolved | undefined;
  validator: Validator | undefined;
}

const MIN_REDACTED_LENGTH = 4;

/** Each plugin's settings: schema defaults, then its file, the environment, stored values and a workspace's own. */
export class Configuration {
  readonly #secrets: Secrets;
  #hasFolder = true;
  readonly #cache = new WeakMap<Manifest, Cached>();
  readonly #secretTexts = new Map<string, Set<string>>();

  constructor(private readonly core: Core) {
    this.#secrets = new Secrets(
      core.settings.secretKeyFile ?? join(core.paths.data, "secret.key"),
      core.settings.secretKey,
    );
    core.state.onChange((key) => {
      if (key.startsWith(CONFIG)) core.roster.reconsider();
    });
  }

  of(entry: Runnable): Resolved {
    const { good, latest } = this.#current(entry);
    return good ?? latest;
  }

  /** Why the plugin cannot start with its settings. */
  problems(entry: CatalogEntry): string[] {
    return entry.manifest ? this.of(entry as Runnable).faults.map(({ text }) => text) : [];
  }

  /** Why changed settings have not been applied. */
  warnings(entry: Runnable): string[] {
    const { good, latest } = this.#current(entry);
    return good ? latest.faults.map(({ text }) => `${entry.id} keeps its earlier settings. ${text}`) : [];
  }

  /** Applies the files in `config/` that have changed. */
  checkFiles(): void {
    const { supervisor, settings, roster, log } = this.core;
    const hadFolder = this.#hasFolder;
    this.#hasFolder = existsSync(join(settings.dir, "config"));
    if (!hadFolder && !this.#hasFolder) return;
    const changed = [...supervisor.plugins.values()].flatMap(({ id, resolution: { entry } }) => {
      const cached = entry.manifest && this.#cache.get(entry.manifest);
      if (!cached || cached.stamp === configStamp(settings.dir, id)) return [];
      this.#cache.set(entry.manifest as Manifest, this.#load(entry as Runnable, cached));
      for (const warning of this.warnings(entry as Runnable)) log.logger.warn({ plugin: id }, warning);
      return [id];
    });
    if (changed.length > 0) roster.reconsider();
  }

  /** Stores values by their dotted paths, all or none; undefined removes one. Throws if the result would be wrong. */
  async set(entry: Runnable, changes: [path: string, value: unknown][], workspace: string | undefined): Promise<void> {
    const { id, manifest, file } = entry;
    if (manifest.config === undefined)
      throw new CapabilityError("INVALID_INPUT", `${id} has no settings. Add a "config:" schema to ${file}.`);
    const cached = this.#current(entry);
    await this.core.state.update<Stored>(CONFIG + id, (before) => {
      let stored: unknown = before;
      for (const [name, value] of changes) {
        const path = name.split(".");
        if (value !== undefined) assertKnown(entry, path);
        const seal = (secret: unknown): unknown => {
          if (!this.core.settings.nats || this.#secrets.hasKey) return this.#secrets.seal(secret, id);
          const remedy = "Give each of them the same KERNEL_SECRET_KEY or secretKeyFile.";
          throw new CapabilityError("UNAVAILABLE", `The kernels of a cluster need a key to store a secret. ${remedy}`);
        };
        const above = path
          .slice(0, -1)
          .some((_, index) => schemasAt(manifest.config, path.slice(0, index + 1)).some(({ secret }) => secret));
        if (above) throw new CapabilityError("INVALID_INPUT", `${name} is part of a secret. Set the whole secret.`);
        const sealed = mapSecrets(manifest.config, value, seal, schemasAt(manifest.config, path));
        stored = withValue(
          stored,
          [...(workspace === undefined ? ["values"] : ["workspaces", workspace]), ...path],
          sealed,
        );
      }
      // Faults that were there before stay out of it, so that several missing values can be set one at a time.
      const isOurs = ({ field }: FieldError): boolean => changes.some(([name]) => name === field);
      const known = new Set(cached.latest.faults.map(({ field, message }) => `${field} ${message}`));
      const faults = this.#resolve(entry, cached.validator, stored as Stored).faults.filter(
        (fault) => isOurs(fault) || !known.has(`${fault.field} ${fault.message}`),
      );
      if (faults.length === 0) return stored as Stored;
      const fieldErrors = faults.map(({ field, message }) => ({ field, message }));
      throw new CapabilityError(
        "INVALID_INPUT",
        `Nothing was changed: ${faults.map(({ field, message }) => `${field || "the settings"} ${message}`).join("; ")}.`,
        { fieldErrors },
      );
    });
    await this.core.policies.push();
  }

  /** The workspaces in which the plugin has values of its own. */
  workspacesOf(plugin: string): string[] {
    return Object.keys(this.core.state.get<Stored>(CONFIG + plugin)?.workspaces ?? {});
  }

  /** Masks the plugin's secret values wherever they stand in the text, plain or as JSON. */
  redact(plugin: string, text: string): string {
    let result = text;
    for (const secret of this.#secretTexts.get(plugin) ?? []) result = result.replaceAll(secret, MASK);
    return result;
  }

  #current(entry: Runnable): Cached {
    let cached = this.#cache.get(entry.manifest);
    if (!cached || cached.stored !== this.core.state.get(CONFIG + entry.id)) {
      cached = this.#load(entry, cached);
      this.#cache.set(entry.manifest, cached);
    }
    return cached;
  }

  #load(entry: Runnable, before: Cached | undefined): Cached {
    const { id, manifest } = entry;
    const stamp = configStamp(this.core.settings.dir, id);
    const stored = this.core.state.get<Stored>(CONFIG + id);
    const validator =
      before?.validator ??
      (manifest.config === undefined
        ? undefined
        : (compileSchema(manifest.config, { useDefaults: true }) as Validator));
    const latest = this.#resolve(entry, validator, stored);
    for (const values of [latest.config, ...Object.values(latest.workspaceConfig)])
      mapSecrets(manifest.config, values, (secret) => this.#remember(id, secret));
    return { stamp, stored, latest, good: latest.faults.length === 0 ? latest : before?.good, validator };
  }

  #resolve({ id, manifest, origin }: Runnable, validator: Validator | undefined, stored: Stored | undefined): Resolved {
    const { dir, http } = this.core.settings;
    const faults: Resolved["faults"] = [];
    const file = readConfigFile(dir, id, manifest.config);
    if (file.fault) faults.push({ field: "", message: `cannot be read: ${file.fault}`, text: file.fault });
    const open = (values: Values | undefined): Values =>
      this.#secrets.open(values ?? {}, id, (field, cause) => {
        faults.push({
          field,
          message: "cannot be decrypted",
          text: `The setting ${field} cannot be decrypted: ${cause}. Restore the key, or set the value again.`,
        });
      }) as Values;
    const checked = (values: Values, workspace?: string): Values => {
      if (!validator || validator(values)) return values;
      for (const error of fieldErrorsOf(validator)) {
        if (faults.some(({ field }) => field === error.field)) continue;
        faults.push({ ...error, workspace, text: describe(id, error, workspace, file) });
      }
      return values;
    };
    const shared = [
      file.values,
      id === GATEWAY && origin === "built-in" ? http || {} : {},
      fromEnvironment(id, manifest.config, process.env),
      open(stored?.values),
    ];
    const config = checked(merge(...shared));
    const workspaces = Object.entries(stored?.workspaces ?? {}).map(([name, values]) => [
      name,
      checked(merge(...shared, open(values)), name),
    ]);
    return { config, workspaceConfig: Object.fromEntries(workspaces), faults };
  }

  #remember(plugin: string, secret: unknown): void {
    if (typeof secret === "object" && secret !== null)
      for (const inner of Object.values(secret)) this.#remember(plugin, inner);
    if (typeof secret !== "string" || secret.length < MIN_REDACTED_LENGTH) return;
    const known = [...(this.#secretTexts.get(plugin) ?? []), secret, JSON.stringify(secret).slice(1, -1)];
    this.#secretTexts.set(plugin, new Set(known.sort((left, right) => right.length - left.length)));
  }
}

function describe(
  plugin: string,
  { field, message }: FieldError,
  workspace: string | undefined,
  file: ConfigFile,
): string {
  const path = field.split(".");
  if (!workspace && file.locate && valueAt(file.values, path) !== undefined)
    return `${file.locate(path)}: ${field} ${message}. Correct it.`;
  const command = `kernel config set ${plugin} ${field || "KEY"} VALUE${workspace ? ` --workspace ${workspace}` : ""}`;
  return `The setting ${field || "object"} ${message}. Set it with "${command}".`;
}

/** A misspelt name would be stored without effect, so it is refused unless the schema expects names of any kind. */
function assertKnown({ id, manifest }: Runnable, path: string[]): void {
  for (const [index, key] of path.entries()) {
    const parent = path.slice(0, index);
    const names = fieldNames(manifest.config, parent);
    const isOpen =
      names.length === 0 ||
      schemasAt(manifest.config, parent).some((schema) => schema.additionalProperties || schema.patternProperties);
    if (key !== "" && (isOpen || names.includes(key))) continue;
    const message = `${id} has no setting ${path.join(".")}.${didYouMean(key, names) || ` It has ${names.join(", ")}.`}`;
    throw new CapabilityError("INVALID_INPUT", message, {
      fieldErrors: [{ field: path.join("."), message: "is not a known field" }],
    });
  }
}
