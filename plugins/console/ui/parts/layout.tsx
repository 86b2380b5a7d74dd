import type { ComponentChildren, VNode } from "preact";
import { useEffect, useId } from "preact/hooks";

interface HeaderProps {
  title: string;
  parent?: { title: string; href: string };
  badge?: ComponentChildren;
  summary?: ComponentChildren;
  /** The page's actions. */
  children?: ComponentChildren;
}

export function PageHeader({ title, parent, badge, summary, children }: HeaderProps): VNode {
  useEffect(() => {
    document.title = `${title} · Busbar`;
  }, [title]);
  return (
    <header class="page-header">
      <div>
        {parent && (
          <a class="parent" href={parent.href}>
            ← {parent.title}
          </a>
        )}
        <div class="row">
          <h1>{title}</h1>
          {badge}
        </div>
        {summary && <p class="muted">{summary}</p>}
      </div>
      {children && <div class="row">{children}</div>}
    </header>
  );
}

export function Card(props: { title: string; tools?: ComponentChildren; children: ComponentChildren }): VNode {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <header>
        <h2 id={id}>{props.title}</h2>
        {props.tools && <div class="row">{props.tools}</div>}
      </header>
      {props.children}
    </section>
  );
}

export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Tabs({ tabs, current }: { tabs: { title: string; href: string }[]; current: string }): VNode {
  return (
    <nav class="tabs" aria-label="Sections">
      {tabs.map(({ title, href }) => (
        <a key={href} href={href} aria-current={title === current ? "page" : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}
