import type { VNode } from "preact";
import { useKernel } from "../state/kernel.js";
import { formatMeasure } from "../text/format.js";
import { type Measure, type Point, seriesOf } from "./series.js";

const CHARTS: Record<Measure, { title: string; unit: string }> = {
  calls: { title: "Calls", unit: "per second" },
  errors: { title: "Errors", unit: "per second" },
  latency: { title: "Latency", unit: "ms, mean" },
  backlog: { title: "Backlog", unit: "waiting" },
};
const [WIDTH, HEIGHT] = [200, 40];

export function Charts({ plugin }: { plugin?: string }): VNode {
  const points = seriesOf(useKernel().samples, plugin);
  return (
    <div class="charts">
      {(Object.keys(CHARTS) as Measure[]).map((measure) => (
        <Chart key={measure} measure={measure} points={points} />
      ))}
    </div>
  );
}

function Chart({ measure, points }: { measure: Measure; points: Point[] }): VNode {
  const { title, unit } = CHARTS[measure];
  const [first, last] = [points[0], points.at(-1)];
  const span = first && last ? last.at - first.at : 0;
  const peak = Math.max(0, ...points.map((point) => point[measure]));
  const line = points
    .map((point) => [
      WIDTH * (1 - ((last as Point).at - point.at) / span),
      HEIGHT * (1 - point[measure] / (1.1 * peak || 1)),
    ])
    .join(" ");
  const period = span < 90_000 ? `${Math.round(span / 1000)} s` : `${Math.round(span / 60_000)} min`;
  return (
    <figure class={`card chart ${peak > 0 ? measure : "flat"}`}>
      <figcaption>{title}</figcaption>
      <p>
        <strong>{last ? formatMeasure(last[measure]) : "–"}</strong> <span class="muted">{unit}</span>
      </p>
      <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} preserveAspectRatio="none" aria-hidden="true">
        {span > 0 && <polygon points={`0,${HEIGHT} ${line} ${WIDTH},${HEIGHT}`} />}
        <polyline points={span > 0 ? line : `0,${HEIGHT} ${WIDTH},${HEIGHT}`} />
      </svg>
      <small class="muted">{span > 0 ? `Peak ${formatMeasure(peak)} in the last ${period}` : "Measuring…"}</small>
    </figure>
  );
}
