import type { EndpointSpec } from "../kernel-shapes.js";

export interface Route {
  /** The manifest's key, such as `GET /deals/{id}`. */
  key: string;
  method: string;
  path: string;
  segments: { text: string; isParameter: boolean }[];
  spec: EndpointSpec;
}

export interface Match {
  route: Route;
  params: Record<string, string>;
}

/** A plugin's routes, the most specific first: at the leftmost place where two differ, text beats a parameter. */
export function compileRoutes(endpoints: Record<string, EndpointSpec>): Route[] {
  const routes = Object.entries(endpoints).map(([key, spec]): Route => {
    const [method = "", path = "/"] = key.split(/\s+/);
    const segments = splitPath(path).map((segment) => {
      const name = /^\{(.+)\}$/.exec(segment)?.[1];
      return { text: name ?? segment, isParameter: name !== undefined };
    });
    return { key, method, path, segments, spec };
  });
  const rank = ({ segments }: Route): string => segments.map((segment) => Number(segment.isParameter)).join("");
  return routes.sort((left, right) => rank(left).localeCompare(rank(right)));
}

/** The most specific route for a request. `path` is still percent-encoded, so an encoded slash stays in its segment. */
export function matchRoute(routes: Route[], method: string, path: string): Match | undefined {
  const given = splitPath(path).map((segment) => (segment.includes("%") ? decodeURIComponent(segment) : segment));
  const route = routes.find((each) => each.method === method && fits(each, given));
  if (!route) return undefined;
  const params: Record<string, string> = {};
  for (const [index, { text, isParameter }] of route.segments.entries()) {
    if (isParameter) params[text] = given[index] as string;
  }
  return { route, params };
}

/** The methods for which the path has a route. */
export function methodsAt(routes: Route[], path: string): string[] {
  return [...new Set(routes.map((route) => route.method))].filter((method) => matchRoute(routes, method, path)).sort();
}

function fits({ segments }: Route, given: string[]): boolean {
  if (segments.length !== given.length) return false;
  return segments.every(({ text, isParameter }, index) => (isParameter ? given[index] !== "" : given[index] === text));
}

/** One trailing slash makes no difference. */
function splitPath(path: string): string[] {
  const segments = path.split("/").slice(1);
  if (segments.at(-1) === "") segments.pop();
  return segments;
}
