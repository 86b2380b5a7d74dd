import { readdirSync, type Stats, statSync } from "node:fs";
import { join, relative } from "node:path";
import { findPlaces } from "../catalog/discover.js";
import { MANIFEST_NAMES } from "../catalog/read-plugin.js";

const CODE = /\.([cm]?[jt]sx?|py|rb|php|pl|lua|go|sh)$/;
const NOT_RUN = /\.(test|spec|d)\.[cm]?[jt]sx?$/;
const DATA = /\.(json|ya?ml|txt)$/;

type Stamps = Map<string, string>;

/** What the caller knows of the plugin at a place. */
export interface Interest {
  /** The files that its code was last built from, wherever they lie. */
  imports: string[];
  /** Its last reload failed, so any file may be the one that it lacks. */
  isFailing: boolean;
}

/**
 * Notices saves in plugins folders. It compares stamps, because watchers miss changes on mounted disks and in replaced
 * folders. Data files that the plugin does not import are ignored, so that one which writes them does not reload for ever.
 */
export class Saves {
  #places = new Map<string, Stamps>();
  #checkedAt = Date.now();

  constructor(
    private readonly roots: string[],
    private readonly interestIn: (place: string) => Interest,
  ) {
    this.check();
  }

  /** The plugin folders, archives and lists that have changed, come or gone since the last call. */
  check(): string[] {
    const before = this.#places;
    const since = this.#checkedAt;
    this.#places = new Map();
    this.#checkedAt = Date.now();
    const lists = this.roots.flatMap((root) => [join(root, "enabled.txt"), join(root, "disabled.txt")]);
    const found = this.roots.flatMap((root) => [...findPlaces(root)].map(({ path }) => path));
    const changed = [...new Set([...found, ...lists])].filter((place) => {
      const { imports, isFailing } = this.interestIn(place);
      const own = filesAt(place);
      const stamps: Stamps = new Map([...own, ...imports].map((file) => [file, stampOf(file)]));
      this.#places.set(place, stamps);
      const known = before.get(place);
      if (!known) return true;
      const matters = (file: string): boolean =>
        file === place || imports.includes(file) || isFailing || isSource(relative(place, file));
      const differs = (file: string): boolean => {
        if (known.has(file)) return known.get(file) !== (stamps.get(file) ?? stampOf(file));
        // An import that has only now become known has not changed for that.
        return own.includes(file) || (statIfThere(file)?.ctimeMs ?? 0) >= since;
      };
      return [...known.keys(), ...stamps.keys()].some((file) => differs(file) && matters(file));
    });
    return [...changed, ...[...before.keys()].filter((place) => !this.#places.has(place))];
  }
}

function isSource(path: string): boolean {
  return CODE.test(path) || [...MANIFEST_NAMES, "package.json"].includes(path) || /^i18n[/\\]/.test(path);
}

function filesAt(path: string): string[] {
  if (!statIfThere(path)?.isDirectory()) return [path];
  try {
    return readdirSync(path, { withFileTypes: true }).flatMap((item) => {
      const child = join(path, item.name);
      if (item.name.startsWith(".") || ["node_modules", "venv"].includes(item.name)) return [];
      if (item.isDirectory()) return filesAt(child);
      return (CODE.test(child) || DATA.test(child)) && !NOT_RUN.test(child) ? child : [];
    });
  } catch {
    return [];
  }
}

function stampOf(file: string): string {
  const stats = statIfThere(file);
  return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : "missing";
}

function statIfThere(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
