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

const PAGE = 250;

/** Every selected letter, up to the limit, a page at a time. */
export async function* pagesOf(
  bus: Bus,
  query: Selector & Paging & { newestFirst?: boolean; details?: boolean },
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

/** The letters of the pages, with the payloads that were too large for them. */
export async function* wholeLetters(bus: Bus, pages: AsyncIterable<LetterPage>): AsyncGenerator<LetterSummary> {
  for await (const { letters } of pages) {
    for (const letter of letters) {
      try {
        await fillIn(bus, letter);
      } catch (error) {
        // Someone else has replayed or discarded it since its page was read.
        if (hasCode(error, "NOT_FOUND")) continue;
        throw error;
      }
      yield letter;
    }
  }
}

export function detailedLetters(bus: Bus, selector: Selector): AsyncGenerator<LetterDetails> {
  return wholeLetters(bus, pagesOf(bus, { ...selector, details: true })) as AsyncGenerator<LetterDetails>;
}

async function fillIn(bus: Bus, letter: LetterSummary & Partial<LetterDetails>): Promise<void> {
  if (letter.original?.payloadForm === "omitted")
    letter.original = exactValueOf(await payloadText(bus, letter.id, true));
  if (letter.payloadForm !== "omitted") return;
  const { payload, payloadForm } = exactValueOf(await payloadText(bus, letter.id, false));
  letter.event.payload = payload;
  letter.payloadForm = payloadForm;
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
