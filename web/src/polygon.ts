/** Polygons in the plane, as corners of which the first is not repeated. */

import { between, clamp, distance, type Pair } from "./geometry";

/** Twice the area of a triangle, positive if it is anticlockwise. */
function turn([x, y]: Pair, b: Pair, c: Pair): number {
  return (b[0] - x) * (c[1] - y) - (b[1] - y) * (c[0] - x);
}

function edgesOf(corners: Pair[]): [Pair, Pair][] {
  return corners.map((corner, index) => [corner, corners[(index + 1) % corners.length] as Pair]);
}

/** The signed area, which is positive if the corners run anticlockwise. */
export function areaOf(corners: Pair[]): number {
  return edgesOf(corners).reduce((sum, edge) => sum + turn(corners[0] as Pair, ...edge) / 2, 0);
}

export function contains(corners: Pair[], point: Pair): boolean {
  const crossed = edgesOf(corners).filter(
    ([a, b]) => a[1] > point[1] !== b[1] > point[1] && turn(a, b, point) > 0 === b[1] > a[1],
  );
  return crossed.length % 2 === 1;
}

/** The few points of an open path that keep it within `tolerance`, by the Douglas-Peucker algorithm. */
export function simplified(path: Pair[], tolerance: number): Pair[] {
  const [a, b] = [path[0], path.at(-1)];
  if (!a || !b || path.length < 3) return path;
  const gaps = path.map((point) => {
    const along = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / distance(a, b) ** 2;
    return distance(point, between(a, b, clamp(along || 0, 0, 1)));
  });
  const widest = Math.max(...gaps);
  if (widest <= tolerance) return [a, b];
  const at = gaps.indexOf(widest);
  return [...simplified(path.slice(0, at + 1), tolerance), ...simplified(path.slice(at), tolerance).slice(1)];
}

/** Wherever a polygon crosses itself, keeps the larger of the two loops. */
export function untangled(corners: Pair[]): Pair[] {
  const edges = edgesOf(corners);
  for (const [first, [a, b]] of edges.entries()) {
    for (let second = first + 2; second < edges.length; second++) {
      const [c, d] = edges[second] as [Pair, Pair];
      const [before, after] = [turn(c, d, a), turn(c, d, b)];
      if (before * after >= 0 || turn(a, b, c) * turn(a, b, d) >= 0) continue;
      const crossing = between(a, b, before / (before - after));
      const inner = [crossing, ...corners.slice(first + 1, second + 1)];
      const outer = [...corners.slice(0, first + 1), crossing, ...corners.slice(second + 1)];
      return untangled(Math.abs(areaOf(inner)) > Math.abs(areaOf(outer)) ? inner : outer);
    }
  }
  return corners;
}
