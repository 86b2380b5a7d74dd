const DURATION_UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const SIZE_UNITS: Record<string, number> = { b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30, tb: 2 ** 40 };

/** Milliseconds in `500ms`, `1.5s`, `2m`, `1h`, `7d` or a number of milliseconds; undefined for anything else. */
export function parseDuration(value: unknown): number | undefined {
  return parseQuantity(value, DURATION_UNITS);
}

/** Bytes in `512MB`, `2GiB` or a number of bytes; undefined for anything else. Units are powers of 1024. */
export function parseSize(value: unknown): number | undefined {
  return parseQuantity(typeof value === "string" ? value.replace(/ib\s*$/i, "b") : value, SIZE_UNITS);
}

export function formatDuration(milliseconds: number): string {
  return formatQuantity(milliseconds, DURATION_UNITS);
}

export function formatSize(bytes: number): string {
  return formatQuantity(bytes, SIZE_UNITS).toUpperCase();
}

function parseQuantity(value: unknown, units: Record<string, number>): number | undefined {
  if (typeof value === "number") return Number.isFinite(value) && value >= 0 ? Math.round(value) : undefined;
  const match = typeof value === "string" ? /^\s*(\d+(?:\.\d+)?)\s*([a-z]{1,2})\s*$/i.exec(value) : null;
  const unit = units[match?.[2]?.toLowerCase() ?? ""];
  return match && unit ? Math.round(Number(match[1]) * unit) : undefined;
}

function formatQuantity(value: number, units: Record<string, number>): string {
  const entries = Object.entries(units);
  const [name, unit] = entries.findLast(([, size]) => size <= value) ?? (entries[0] as [string, number]);
  return `${Number((value / unit).toFixed(1))}${name}`;
}
