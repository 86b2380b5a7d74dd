import { Store } from "./store.js";

export interface Route {
  path: string[];
  query: Record<string, string>;
}

export const route = new Store<Route>({ path: [], query: {} });

/** Keeps `route` in step with the address. Returns whether the address is a sign-in link, whose token it hands over. */
export function followAddress(onToken: (token: string) => void): boolean {
  const read = (): boolean => {
    const token = /^#token=(.*)/.exec(location.hash)?.[1];
    if (token !== undefined) {
      history.replaceState(null, "", `${location.pathname}#/`);
      onToken(token);
    }
    const [path = "", query] = location.hash.slice(1).split("?");
    route.set({ path: path.split("/").filter(Boolean), query: Object.fromEntries(new URLSearchParams(query)) });
    return token !== undefined;
  };
  addEventListener("hashchange", read);
  return read();
}

/** Ids need no escaping in a path. Empty values are left out of the query. */
export function linkTo(path: string, query: Record<string, string | undefined> = {}): string {
  const search = new URLSearchParams(Object.entries(query).filter((entry): entry is [string, string] => !!entry[1]));
  return `#/${path}${search.size > 0 ? `?${search}` : ""}`;
}

export function goTo(...target: Parameters<typeof linkTo>): void {
  location.hash = linkTo(...target);
}
