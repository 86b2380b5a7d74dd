import type { CatalogItem } from "../../../proto/control.js";
import { messageOf } from "../../../proto/errors.js";
import { MAX_PAYLOAD_BYTES } from "../../../proto/frames.js";
import { matches } from "../../../proto/keys.js";
import type { Bus } from "../../../sdk/api/bus.js";
import { toJson } from "../../../sdk/link/payloads.js";
import { schemaError, type Validator } from "../../../sdk/link/validators.js";
import { compileSchema } from "../../catalog/schemas.js";
import { parseExactJson } from "../../files/exact-json.js";
import { LayoutError, type RecordText } from "./splitter.js";

const SHOWN_FAULTS = 10;

/** Counts the records. Throws, naming the first few bad ones, unless every one can be published. */
export async function checkRecords(
  bus: Bus,
  key: string,
  name: string,
  records: AsyncIterable<RecordText>,
  skip: number,
): Promise<number> {
  const validator = await validatorOf(bus, key);
  const faults: string[] = [];
  let count = 0;
  try {
    for await (const { text, line } of records) {
      const fault = ++count > skip && faultOf(text, key, validator);
      if (fault && faults.push(`${name}:${line} (record ${count}): ${fault}`) > SHOWN_FAULTS) break;
    }
  } catch (error) {
    if (!(error instanceof LayoutError)) throw error;
    faults.push(`${name}:${error.line}: ${error.message}.`);
  }
  if (faults.length === 0) return count;
  const shown = faults.length > SHOWN_FAULTS ? [...faults.slice(0, SHOWN_FAULTS), "… and more."] : faults;
  throw new Error(["Nothing was published. Correct the file, and run the command again.", ...shown].join("\n  "));
}

function faultOf(text: string, key: string, validator: Validator | undefined): string | undefined {
  try {
    const payload = parseExactJson(text);
    toJson(payload, MAX_PAYLOAD_BYTES, "payload", key);
    if (!validator || validator(payload)) return undefined;
    return schemaError(validator, "INVALID_INPUT", `The payload of ${key}`).message;
  } catch (error) {
    const cause = messageOf(error).replace(/\s+/g, " ").replace(/\.?$/, ".");
    return error instanceof SyntaxError ? `this is not JSON: ${cause}` : cause;
  }
}

/** The schema that a host's publish is held to: that of the exact key before that of a pattern. */
async function validatorOf(bus: Bus, key: string): Promise<Validator | undefined> {
  const catalog: CatalogItem[] = await bus.call("kernel.catalog");
  const declared = catalog
    .flatMap(({ manifest }) => Object.entries(manifest.publishes))
    .filter(([pattern, spec]) => spec.schema !== undefined && !spec.private && matches(pattern, key));
  const schema = (declared.find(([pattern]) => pattern === key) ?? declared[0])?.[1].schema;
  return schema === undefined ? undefined : (compileSchema(schema) as Validator);
}
