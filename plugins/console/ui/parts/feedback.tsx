import type { ComponentChildren, VNode } from "preact";
import type { Query } from "../state/query.js";

export function Loading({ children = "Loading…" }: { children?: string }): VNode {
  return (
    <p class="loading" role="status">
      {children}
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

export function Problem({ error, retry }: { error: Error | string | undefined; retry?(): void }): VNode | null {
  if (!error) return null;
  return (
    <div class="notice bad" role="alert">
      <p>{typeof error === "string" ? error : error.message}</p>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

interface LoadedProps<Data> {
  query: Query<Data>;
  waiting?: string;
  children(data: Data): VNode;
}

/** Shows a query's data, or that it is loading, or why it failed. */
export function Loaded<Data>({ query, waiting, children }: LoadedProps<Data>): VNode {
  if (query.data !== undefined) return children(query.data);
  return query.error ? <Problem error={query.error} retry={query.reload} /> : <Loading>{waiting}</Loading>;
}
