const utf16 = (text) => Buffer.from(text, "utf16le");

/** The ways in which people's editors save one and the same text. */
export const SAVED_FORMS = {
  "a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16 LE": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16 BE": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 LE with no mark": utf16,
  "UTF-16 BE with no mark": (text) => utf16(text).swap16(),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "trailing spaces and blank lines": (text) => Buffer.from(`\n${text.replaceAll("\n", "  \n\n")}`),
};
