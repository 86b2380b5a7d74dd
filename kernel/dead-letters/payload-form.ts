import { parseExactJson } from "../files/exact-json.js";
import type { PayloadForm } from "./shapes.js";

/** A stored payload as a value or, where that would change it or could not be written again, as its text. */
export function exactValueOf(text: string): { payload: unknown; payloadForm?: PayloadForm } {
  try {
    const payload = parseExactJson(text);
    // JSON.parse reads deeper nesting than JSON.stringify writes.
    if (text.length > 2000) JSON.stringify(payload);
    return { payload };
  } catch {
    return { payload: text, payloadForm: "text" };
  }
}
