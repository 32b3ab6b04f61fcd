/** The geometry of filaments. */

import type { Filament } from "./engine/api";
import { add, mean, type Triple, triple } from "./space";

/** Waves are sought up to this many in a period. */
const MOST_WAVES = 64;

export function nodesOf({ points }: Filament): Triple[] {
  return Array.from({ length: points.length / 3 }, (_, node) => triple((axis) => points[3 * node + axis] ?? 0));
}

/** An open filament's circulation about +x, which is its sign in a 2-D picture of the same wake. */
export function signedCirculation({ circulation, period }: Filament): number {
  return period < 0 ? -circulation : circulation;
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

/** The wavelength of the wave on open filaments, if one wave holds nearly all of their displacement. */
export function dominantWavelength(filaments: Filament[]): number | undefined {
  const powers = new Array<number>(MOST_WAVES).fill(0);
  let total = 0;
  for (const filament of filaments) {
    const nodes = nodesOf(filament);
    const middle = mean(nodes);
    for (const axis of [1, 2] as const) {
      const offsets = nodes.map((node) => node[axis] - middle[axis]);
      const average = (weight: (x: number, offset: number) => number) =>
        offsets.reduce((sum, offset, at) => sum + offset * weight(nodes[at]?.[0] ?? 0, offset), 0) / nodes.length;
      total += average((_, offset) => offset);
      for (let waves = 1; waves < Math.min(MOST_WAVES, nodes.length / 2); waves++) {
        const k = (2 * Math.PI * waves) / filament.period;
        const power = average((x) => Math.cos(k * x)) ** 2 + average((x) => Math.sin(k * x)) ** 2;
        powers[waves] = (powers[waves] ?? 0) + 2 * power;
      }
    }
  }
  const strongest = Math.max(...powers);
  return strongest > 0.9 * total ? Math.abs(filaments[0]?.period ?? 0) / powers.indexOf(strongest) : undefined;
}
