import { IntlMessageFormat } from "intl-messageformat";
import { CapabilityError, messageOf } from "../../proto/errors.js";
import type { Translate } from "../runtime/facilities.js";

const FALLBACK_LOCALE = "en";

/** Formats ICU messages. A locale such as `de-CH` falls back to `de`, then `en`, then any that has the message. */
export function translator(catalogs: Record<string, Record<string, string>>): Translate {
  const byLocale = new Map(Object.entries(catalogs).map(([locale, messages]) => [locale.toLowerCase(), messages]));
  const formats = new Map<string, IntlMessageFormat>();
  return (key, values, locale) => {
    const wanted = canonical(locale);
    const parts = wanted?.toLowerCase().split("-") ?? [];
    const own = parts.map((_, index) => parts.slice(0, parts.length - index).join("-"));
    const found = [...own, FALLBACK_LOCALE, ...byLocale.keys()].find((each) =>
      Object.hasOwn(byLocale.get(each) ?? {}, key),
    );
    if (!found)
      throw new CapabilityError("NOT_FOUND", `There is no message "${key}". Add it to i18n/${FALLBACK_LOCALE}.json.`);
    // Numbers and dates follow the caller's region, but only if the text is in the caller's language.
    const formatLocale = own.includes(found) ? wanted : found;
    const name = `${formatLocale} ${found} ${key}`;
    try {
      if (formats.size > 10_000) formats.clear();
      const format =
        formats.get(name) ??
        new IntlMessageFormat(byLocale.get(found)?.[key] as string, formatLocale, undefined, { ignoreTag: true });
      formats.set(name, format);
      return String(format.format(values as Record<string, string>));
    } catch (error) {
      throw new CapabilityError(
        "INTERNAL",
        `The message "${key}" in i18n/${found} cannot be formatted: ${messageOf(error)}`,
      );
    }
  };
}

function canonical(locale: string | undefined): string | undefined {
  try {
    return Intl.getCanonicalLocales(locale?.replaceAll("_", "-"))[0];
  } catch {
    return undefined;
  }
}
