/** The centreline of a filament, as it is drawn. */

import type { Filament } from "../../engine/generated/types";
import { add, type Triple, triple } from "../../space";

export function nodesOf({ points }: Filament): Triple[] {
  return Array.from({ length: points.length / 3 }, (_, node) => triple((axis) => points[3 * node + axis] ?? 0));
}

/**
 * `segments` + 1 points on a Catmull-Rom spline through the nodes, once round or through one period.
 * An open filament is cut where it passes x = `start`, however far its nodes have drifted.
 */
export function smooth(filament: Filament, segments: number, start: number): Triple[] {
  const nodes = filament.period < 0 ? nodesOf(filament).reverse() : nodesOf(filament);
  const [count, period] = [nodes.length, Math.abs(filament.period)];
  const laps = period && Math.ceil(((nodes[0]?.[0] ?? 0) - start) / period);
  const node = (index: number) => {
    const lap = Math.floor(index / count);
    return add(nodes[index - lap * count] as Triple, [period, 0, 0], lap - laps);
  };

  let first = 0;
  if (period > 0) {
    while (first < count && node(first + 1)[0] < start) first++;
    first += (start - node(first)[0]) / (node(first + 1)[0] - node(first)[0]) || 0;
  }
  return Array.from({ length: segments + 1 }, (_, sample) => {
    const position = first + (sample * count) / segments;
    const index = Math.floor(position);
    const t = position - index;
    const weights = [t * (t * (2 - t) - 1), t * t * (3 * t - 5) + 2, t * (t * (4 - 3 * t) + 1), t * t * (t - 1)];
    return weights.reduce<Triple>((sum, weight, k) => add(sum, node(index + k - 1), weight / 2), [0, 0, 0]);
  });
}
