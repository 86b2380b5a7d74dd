import type { Counters } from "../api/shapes.js";
import type { Sample } from "../state/kernel.js";

export type Measure = "calls" | "errors" | "latency" | "backlog";
export type Point = Record<Measure | "at", number>;

/** What happened between each sample and the next, for one plugin or for all. */
export function seriesOf(samples: Sample[], plugin?: string): Point[] {
  const total = ({ plugins }: Sample, name: keyof Counters): number =>
    plugins.reduce((sum, each) => sum + (plugin === undefined || each.id === plugin ? each[name] : 0), 0);
  return samples.slice(1).map((sample, index) => {
    const before = samples[index] as Sample;
    const seconds = (sample.at - before.at) / 1000;
    const growth = (name: keyof Counters): number => Math.max(0, total(sample, name) - total(before, name));
    const calls = growth("calls");
    return {
      at: sample.at,
      calls: calls / seconds,
      errors: (growth("callErrors") + growth("retries") + growth("deadLetters")) / seconds,
      latency: calls && (1000 * growth("callSeconds")) / calls,
      backlog: total(sample, "backlog"),
    };
  });
}
