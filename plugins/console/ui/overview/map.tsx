import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Empty } from "../parts/feedback.js";
import { Card } from "../parts/layout.js";
import { toneOf } from "../parts/state-badge.js";
import { useKernel } from "../state/kernel.js";
import { linkTo } from "../state/route.js";
import { BOX, layOut } from "./map-layout.js";
import { type Relation, relationsOf, VERBS } from "./relations.js";

const MAX_LABEL = 17;

export function PluginMap(): VNode {
  const { catalog } = useKernel();
  const relations = useMemo(() => relationsOf(catalog.map(({ manifest }) => manifest)), [catalog]);
  if (relations.length === 0) {
    return (
      <Card title="Map">
        <Empty title="No plugin uses another yet">
          Dependencies, calls and subscriptions between them appear here.
        </Empty>
      </Card>
    );
  }
  const legend = Object.entries(VERBS).map(([kind, verb]) => (
    <span key={kind} class={`legend ${kind}`}>
      {verb}
    </span>
  ));
  return (
    <Card title="Map" tools={legend}>
      <Drawing relations={relations} />
      <details class="more">
        <summary>As a list</summary>
        <ul>
          {relations.map(({ from, kind, to, through }) => (
            <li key={`${from} ${kind} ${to}`}>
              {from} {VERBS[kind]} {to} <code class="muted">{through.join(", ")}</code>
            </li>
          ))}
        </ul>
      </details>
    </Card>
  );
}

function Drawing({ relations }: { relations: Relation[] }): VNode {
  const { plugins } = useKernel().status;
  const { width, height, boxes, lines } = useMemo(() => layOut(relations), [relations]);
  const [picked, pick] = useState<string | undefined>(undefined);
  const drop = (): void => pick(undefined);
  return (
    <div class="scroll map">
      <svg width={width} height={height} aria-label="Who depends on, calls and listens to whom">
        {Object.keys(VERBS).map((kind) => (
          <marker
            key={kind}
            id={`to-${kind}`}
            class={kind}
            viewBox="0 0 8 8"
            refX="8"
            refY="4"
            markerWidth="5"
            markerHeight="5"
            orient="auto-start-reverse"
          >
            <path d="M0 0 8 4 0 8z" />
          </marker>
        ))}
        {lines.map(({ from, kind, to, through, path, isBackward }) => (
          <path
            key={`${from} ${kind} ${to}`}
            class={`line ${kind} ${picked && picked !== from && picked !== to ? "faint" : ""}`}
            d={path}
            {...{ [isBackward ? "marker-start" : "marker-end"]: `url(#to-${kind})` }}
          >
            <title>{`${from} ${VERBS[kind]} ${to}: ${through.join(", ")}`}</title>
          </path>
        ))}
        {boxes.map(({ id, x, y }) => {
          const plugin = plugins.find((each) => each.id === id);
          const label = plugin ? id : `${id} (missing)`;
          const choose = (): void => pick(id);
          return (
            <a
              key={id}
              href={linkTo(`plugins/${id}`)}
              class={plugin ? toneOf(plugin) : "missing"}
              onMouseEnter={choose}
              onFocus={choose}
              onMouseLeave={drop}
              onBlur={drop}
            >
              <title>{`${id}: ${plugin?.state ?? "missing"}`}</title>
              <rect x={x} y={y} rx="8" {...BOX} />
              <circle cx={x + 16} cy={y + BOX.height / 2} r="4" />
              <text x={x + 28} y={y + BOX.height / 2}>
                {label.length > MAX_LABEL ? `…${label.slice(1 - MAX_LABEL)}` : label}
              </text>
            </a>
          );
        })}
      </svg>
    </div>
  );
}
