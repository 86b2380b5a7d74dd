import type { Bus } from "../../../sdk/api/bus.js";
import type { Selector, Swept } from "../../dead-letters/shapes.js";
import { remark } from "../output.js";
import { LONG } from "../session.js";
import { pagesOf } from "./fetching.js";
import { printLetters } from "./screens.js";

/** How many letters one call works on. The kernel does no more than this after the command is killed. */
export const STEP = 1000;
const PREVIEWED = 10;

/** Calls a replay or a discard until it is complete, and yields each call's result. */
export async function* stepsOf<Result extends Swept>(bus: Bus, key: string, order: object): AsyncGenerator<Result> {
  let carried = {};
  for (;;) {
    const result: Result & { batch?: string | null } = await bus.call(key, { ...order, ...carried }, LONG);
    yield result;
    if (result.next === null) return;
    carried = { after: result.next, upTo: result.upTo, batch: result.batch };
  }
}

/** Shows the first few of the selected letters. */
export async function preview(bus: Bus, selector: Selector, total: number): Promise<void> {
  const letters = [];
  for await (const page of pagesOf(bus, { ...selector, limit: PREVIEWED })) letters.push(...page.letters);
  if (letters.length > 0) printLetters(letters);
  if (total > letters.length) remark(`… and ${(total - letters.length).toLocaleString("en")} more`);
}
