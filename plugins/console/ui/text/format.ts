const AGES: [seconds: number, unit: string][] = [
  [86_400, "d"],
  [3600, "h"],
  [60, "min"],
];

export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatMeasure(value: number): string {
  return value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 1 : 0 });
}

export function formatMemory(bytes: number): string {
  return bytes === 0 ? "–" : `${formatCount(Math.round(bytes / 2 ** 20))} MB`;
}

export function formatClock(time: string | number): string {
  return new Date(time).toLocaleTimeString("en-GB");
}

export function formatTime(time: string): string {
  return new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "long" });
}

export function formatAge(time: string): string {
  const seconds = (Date.now() - Date.parse(time)) / 1000;
  const [size, unit] = AGES.find(([each]) => seconds >= each) ?? [];
  return size ? `${Math.floor(seconds / size)} ${unit} ago` : "just now";
}

/** The first two names, and a hint that there are more. */
export function formatNames(names: string[]): string {
  return names.slice(0, 2).join(", ") + (names.length > 2 ? " and more" : "");
}
