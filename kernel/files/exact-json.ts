const STRING_OR_NUMBER = /"(?:[^"\\]+|\\.)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

/** `JSON.parse`, but it throws a RangeError that names any number which JavaScript would silently change. */
export function parseExactJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!/\d{16}|[eE]\+?\d{3}/.test(text)) return value;
  for (const [token] of text.matchAll(STRING_OR_NUMBER)) {
    if (token.startsWith('"')) continue;
    const isChanged = /^-?\d+$/.test(token)
      ? String(Number(token)) !== token && !Number.isSafeInteger(Number(token))
      : !Number.isFinite(Number(token));
    if (isChanged)
      throw new RangeError(`the number ${token.slice(0, 40)} is too large to be kept exactly. Write it as a string`);
  }
  return value;
}
