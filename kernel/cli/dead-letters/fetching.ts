import { hasCode } from "../../../proto/errors.js";
import type { Bus } from "../../../sdk/api/bus.js";
import { exactValueOf } from "../../dead-letters/payload-form.js";
import type {
  LetterDetails,
  LetterPage,
  LetterSummary,
  Paging,
  PayloadPart,
  Selector,
} from "../../dead-letters/shapes.js";
import { LONG } from "../session.js";

const PAGE = 1000;

/** Every selected letter, up to the limit, a page at a time. */
export async function* pagesOf(
  bus: Bus,
  query: Selector & Paging & { newestFirst?: boolean },
): AsyncGenerator<LetterPage> {
  let after: string | null = null;
  let left = query.limit ?? Infinity;
  do {
    const page: LetterPage = await bus.call("kernel.dlq.list", { ...query, after, limit: Math.min(PAGE, left) }, LONG);
    yield page;
    after = page.next;
    left -= page.letters.length;
  } while (after !== null && left > 0);
}

/** Fetches a payload that was too large for its page. */
export async function withPayload<Summary extends LetterSummary>(bus: Bus, letter: Summary): Promise<Summary> {
  if (letter.payloadForm !== "omitted") return letter;
  const { payload, payloadForm } = exactValueOf(await payloadText(bus, letter.id, false));
  return { ...letter, event: { ...letter.event, payload }, payloadForm };
}

/** The whole letter, however large. */
export async function detailsOf(bus: Bus, id: string): Promise<LetterDetails> {
  const details = await withPayload<LetterDetails>(bus, await bus.call("kernel.dlq.show", { id }));
  if (details.original?.payloadForm === "omitted") details.original = exactValueOf(await payloadText(bus, id, true));
  return details;
}

/** For a letter that someone else replays or discards between two calls. */
export function unlessGone(error: unknown): undefined {
  if (!hasCode(error, "NOT_FOUND")) throw error;
}

async function payloadText(bus: Bus, id: string, original: boolean): Promise<string> {
  let text = "";
  for (let offset: number | null = 0; offset !== null; ) {
    const part: PayloadPart = await bus.call("kernel.dlq.payload", { id, original, offset });
    text += part.text;
    offset = part.next;
  }
  return text;
}
