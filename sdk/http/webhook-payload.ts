import { parse as parseForm } from "node:querystring";

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(;|$)/i;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/**
 * The JSON or form in a webhook's body, or undefined. Never throws: a damaged body must still reach the
 * handler, whose check of the signature decides the answer.
 */
export function parseWebhookPayload(rawBody: Buffer, contentType = ""): unknown {
  if (FORM_TYPE.test(contentType)) return { ...parseForm(rawBody.toString(), "&", "=", { maxKeys: 0 }) };
  if (!JSON_TYPE.test(contentType)) return undefined;
  const text = rawBody.toString().replace(/^\uFEFF/, "");
  try {
    // Parsed first, so that the pattern only ever meets well-formed text, on which it takes linear time.
    const payload: unknown = JSON.parse(text);
    return /\d{16}/.test(text) ? JSON.parse(text.replace(STRING_OR_NUMBER, quoteLargeInteger)) : payload;
  } catch {
    return undefined;
  }
}

/** A sender cannot be asked to change its format, so an integer that a number would round keeps its digits as text. */
function quoteLargeInteger(token: string): string {
  return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
}
