import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** The browser that BUSBAR_CHROMIUM names, or else the first on PATH. Throws if there is none. */
export function findChromium() {
  const { BUSBAR_CHROMIUM: named, PATH = "" } = process.env;
  const candidates = (named ? [named] : NAMES).flatMap((name) =>
    /[/\\]/.test(name) ? name : PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const found = candidates.find(existsSync);
  if (found) return found;
  throw new Error(
    named
      ? `BUSBAR_CHROMIUM names ${named}, which does not exist. Give the path of Chromium or Chrome.`
      : "The browser tests need Chromium, and there is none on PATH. Install it (apt-get install chromium), or set BUSBAR_CHROMIUM to its path.",
  );
}
