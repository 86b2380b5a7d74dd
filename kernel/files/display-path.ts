import { isAbsolute, relative, sep } from "node:path";

/** A path as messages show it: relative to the project where it lies inside. */
export function displayPath(path: string, projectDir: string): string {
  return isInside(path, projectDir) ? relative(projectDir, path) || "." : path;
}

/** Whether the path is the folder or lies below it, by name alone: links are not followed. */
export function isInside(path: string, folder: string): boolean {
  const route = relative(folder, path);
  return route !== ".." && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}
