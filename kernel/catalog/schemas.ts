import { createRequire } from "node:module";
import type { Ajv, Options, ValidateFunction } from "ajv";
import type { JsonSchema } from "../../proto/manifest.js";
import { didYouMean } from "../files/suggest.js";

const require = createRequire(import.meta.url);

const DRAFTS = { "draft-07": "ajv", "2019-09": "ajv/dist/2019", "2020-12": "ajv/dist/2020" };
type Draft = keyof typeof DRAFTS;

const NEWER_KEYWORDS =
  /^(prefixItems|unevaluated(Items|Properties)|dependent(Required|Schemas)|m(in|ax)Contains|\$dynamic(Ref|Anchor))$/;
const ANNOTATIONS = ["example", "$anchor"];
const UNCHECKED_FORMATS = { "idn-email": true, "idn-hostname": true, iri: true, "iri-reference": true } as const;
const MAX_CACHED_CHARACTERS = 2_000_000;

const sources = new Map<string, string>();
let cachedCharacters = 0;
const metaValidators = new Map<Draft, Ajv>();

/**
 * CommonJS source that sets `module.exports` to the schema's validate function, and requires only
 * `ajv/dist/runtime/*` and `ajv-formats/dist/formats`. Throws an error that says what is wrong with a bad schema.
 */
export function validatorSource(schema: JsonSchema): string {
  const key = JSON.stringify(schema);
  const cached = sources.get(key);
  if (cached !== undefined) return cached;

  const { ajv, validate } = compile(schema, { code: { source: true } });
  const source = (require("ajv/dist/standalone") as (ajv: Ajv, validate: ValidateFunction) => string)(ajv, validate);
  sources.set(key, source);
  cachedCharacters += key.length + source.length;
  for (const [oldKey, oldSource] of sources) {
    if (cachedCharacters <= MAX_CACHED_CHARACTERS) break;
    sources.delete(oldKey);
    cachedCharacters -= oldKey.length + oldSource.length;
  }
  return source;
}

/** A validate function for use in this process. Each call compiles anew, so keep the result. Throws for a bad schema. */
export function compileSchema(
  schema: JsonSchema,
  options: { useDefaults?: boolean; coerceTypes?: boolean | "array" } = {},
): ValidateFunction {
  return compile(schema, options).validate;
}

/** An Ajv keeps all that it ever compiled, by `$id` too, so each schema gets one of its own. */
function compile(
  schema: JsonSchema,
  options: Options,
  assumed: Draft = "draft-07",
): { ajv: Ajv; validate: ValidateFunction } {
  const declared = declaredDraft(schema);
  const draft = declared ?? assumed;
  const { $schema: _, ...body } =
    typeof schema === "boolean" ? (schema ? {} : { not: {} }) : (schema as Record<string, unknown>);
  if (body.$async) throw new Error("$async is not supported. Remove it.");
  assertWellFormed(body, draft);

  const unknownKeywords: string[] = [];
  const warn = (message: unknown): void => {
    const keyword = /unknown keyword: "(.*)"/.exec(String(message))?.[1];
    if (keyword) unknownKeywords.push(keyword);
  };
  const ajv = createAjv(draft, {
    ...options,
    allErrors: true,
    meta: false,
    validateSchema: false,
    strictSchema: "log",
    strictTypes: false,
    strictTuples: false,
    formats: UNCHECKED_FORMATS,
    keywords: [{ keyword: "secret", schemaType: "boolean" }, ...ANNOTATIONS.map((keyword) => ({ keyword }))],
    logger: { log: warn, warn, error: warn },
  });
  (require("ajv-formats") as (ajv: Ajv) => void)(ajv);
  const validate = ajv.compile(typeof schema === "boolean" ? schema : body);

  // JSON Schema ignores unknown keywords, but one that was surely meant to check something must not pass silently.
  for (const keyword of unknownKeywords) {
    if (NEWER_KEYWORDS.test(keyword) && draft !== "2020-12") {
      if (!declared) return compile(schema, options, "2020-12");
      throw new Error(`${keyword} is not part of ${draft}. Remove $schema, or name 2020-12 in it.`);
    }
    const suggestion = keyword.startsWith("x-") ? "" : didYouMean(keyword, Object.keys(ajv.RULES.keywords));
    if (suggestion) throw new Error(`${keyword} is not a keyword.${suggestion} Start a keyword of your own with x-.`);
  }
  return { ajv, validate };
}

function declaredDraft(schema: JsonSchema): Draft | undefined {
  if (typeof schema === "boolean" || schema.$schema === undefined) return undefined;
  const address = String(schema.$schema);
  const name = /json-schema\.org\/(?:draft\/)?(draft-\d\d|\d{4}-\d\d)\/schema#?$/.exec(address)?.[1] ?? address;
  if (Object.hasOwn(DRAFTS, name)) return name as Draft;
  throw new Error(`${name} is not supported. Write the schema in draft-07, 2019-09 or 2020-12.`);
}

function assertWellFormed(schema: Record<string, unknown>, draft: Draft): void {
  const ajv = metaValidators.get(draft) ?? createAjv(draft, { code: { optimize: false } });
  metaValidators.set(draft, ajv);
  if (ajv.validateSchema(schema)) return;
  const [error] = ajv.errors ?? [];
  const allowed = error?.params.allowedValues ? `: ${error.params.allowedValues.join(", ")}` : "";
  throw new Error(`${error?.instancePath.slice(1).replaceAll("/", ".")} ${error?.message}${allowed}.`);
}

function createAjv(draft: Draft, options: Options): Ajv {
  return new (require(DRAFTS[draft]) as new (options: Options) => Ajv)(options);
}
