import type { ComponentChildren, VNode } from "preact";
import { needsAttention } from "../overview/attention.js";
import { kernel } from "../state/kernel.js";
import { linkTo, route } from "../state/route.js";
import { mayControl, signOut } from "../state/session.js";
import { useStore } from "../state/store.js";
import { formatCount } from "../text/format.js";

const ICONS = {
  overview: "M2.5 2.5h4v5h-4zM9.5 2.5h4v2.5h-4zM9.5 8h4v5.5h-4zM2.5 10.5h4v3h-4z",
  letters: "M2 9l2-6h8l2 6v4H2zM2 9h3.5l1 1.5h3l1-1.5H14",
  bus: "M1.5 8h3L6.5 3l3 10 2-5h3",
  page: "M2 3h12v10H2zM2 6h12",
};

export function Sidebar({ roles }: { roles: string[] }): VNode {
  const { status, catalog = [] } = useStore(kernel) ?? {};
  const { path } = useStore(route);
  const [section = "plugins"] = path;
  const pages = catalog.flatMap(({ manifest: { id, menu } }) =>
    menu.map(({ title }, index) => ({ title, to: `pages/${id}/${index}` })),
  );
  return (
    <aside class="sidebar">
      <a class="brand" href="#/">
        <img src="icon.svg" alt="" width="24" height="24" /> Busbar
      </a>
      <nav aria-label="Main">
        <Item
          to=""
          icon="overview"
          current={section === "plugins"}
          count={status?.plugins.filter(needsAttention).length}
        >
          Overview
        </Item>
        <Item to="dead-letters" icon="letters" current={section === "dead-letters"} count={status?.deadLetters}>
          Dead letters
        </Item>
        <Item to="bus" icon="bus" current={section === "bus"}>
          Bus
        </Item>
        {pages.length > 0 && <p class="caption">Plugin pages</p>}
        {pages.map(({ title, to }) => (
          <Item key={to} to={to} icon="page" current={path.join("/") === to}>
            {title}
          </Item>
        ))}
      </nav>
      <footer>
        <span class="muted clip">{mayControl() ? roles.join(", ") : "Read-only"}</span>
        <button type="button" class="quiet" onClick={signOut}>
          Sign out
        </button>
      </footer>
    </aside>
  );
}

interface ItemProps {
  to: string;
  icon: keyof typeof ICONS;
  current: boolean;
  count?: number;
  children: ComponentChildren;
}

function Item({ to, icon, current, count = 0, children }: ItemProps): VNode {
  return (
    <a href={linkTo(to)} aria-current={current ? "page" : undefined}>
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <path d={ICONS[icon]} />
      </svg>
      <span class="clip">{children}</span>
      {count > 0 && <span class="count">{formatCount(count)}</span>}
    </a>
  );
}
