import type { Relation } from "./relations.js";

export const BOX = { width: 156, height: 38 };
const STEP = { x: BOX.width + 84, y: BOX.height + 18 };
const LANES = { depends: -9, calls: 0, listens: 9 };

/** A plugin's box, or the gap through which a line passes a column. */
interface Place {
  x: number;
  y: number;
  before: Place[];
}

export interface Layout {
  width: number;
  height: number;
  boxes: { id: string; x: number; y: number }[];
  lines: (Relation & { path: string; isBackward: boolean })[];
}

/** Puts each plugin in a column to the left of those that it uses, as far as cycles allow. */
export function layOut(relations: Relation[]): Layout {
  const depths = depthsOf(relations);
  const deepest = Math.max(...depths.values());
  const columns = Array.from({ length: deepest + 1 }, () => new Map<string, Place>());
  const columnOf = (id: string): number => deepest - (depths.get(id) as number);
  const placeOf = (column: number, name: string): Place => {
    const place = columns[column]?.get(name) ?? { x: column * STEP.x, y: 0, before: [] };
    columns[column]?.set(name, place);
    return place;
  };

  const routes = relations.map((relation) => {
    const isBackward = columnOf(relation.from) > columnOf(relation.to);
    const [left, right] = isBackward ? [relation.to, relation.from] : [relation.from, relation.to];
    const places = [placeOf(columnOf(left), left)];
    for (let column = columnOf(left) + 1; column <= columnOf(right); column++) {
      const place = placeOf(column, column === columnOf(right) ? right : `to ${right}`);
      place.before.push(places.at(-1) as Place);
      places.push(place);
    }
    return { relation, places, isBackward };
  });

  const rows = Math.max(...columns.map(({ size }) => size));
  const pull = ({ before }: Place): number => before.reduce((sum, { y }) => sum + y / before.length, 0);
  for (const column of columns) {
    const sorted = [...column.values()].sort((upper, lower) => pull(upper) - pull(lower));
    for (const [row, place] of sorted.entries()) place.y = (row + (rows - column.size) / 2) * STEP.y;
  }
  return {
    width: deepest * STEP.x + BOX.width,
    height: (rows - 1) * STEP.y + BOX.height,
    boxes: [...depths.keys()].map((id) => ({ id, ...placeOf(columnOf(id), id) })),
    lines: routes.map(({ relation, places, isBackward }) => ({
      ...relation,
      isBackward,
      path: pathOf(relation, places),
    })),
  };
}

/** The longest chain below each plugin. The link that would close a cycle does not count. */
function depthsOf(relations: Relation[]): Map<string, number> {
  const depths = new Map<string, number>();
  const visit = (id: string): number => {
    if (!depths.has(id)) {
      depths.set(id, -1);
      depths.set(id, 1 + Math.max(-1, ...relations.filter(({ from }) => from === id).map(({ to }) => visit(to))));
    }
    return depths.get(id) as number;
  };
  for (const { from } of relations) visit(from);
  return depths;
}

function pathOf({ kind }: Relation, places: Place[]): string {
  const level = ({ y }: Place): number => y + BOX.height / 2 + LANES[kind];
  const curves = places.slice(1).map((to, index) => {
    const from = places[index] as Place;
    const [start, middle] = [from.x + BOX.width, (from.x + BOX.width + to.x) / 2];
    return `${index === 0 ? "M" : "L"}${start},${level(from)} C${middle},${level(from)} ${middle},${level(to)} ${to.x},${level(to)}`;
  });
  return curves.join(" ");
}
