/** Prepares a volume so that rays can leap through its empty parts. */

import { type PackedVolume, PEAK_ROOT } from "../../engine/generated/types";
import { AXES, type Bounds, type Triple, triple } from "../../space";

/** Nodes this near to a visible one keep their values: a surface's normal is taken from them. */
const NEAR = 4;
const FAR = 254;

export interface MarchGrid {
  /** Near what is visible, √(|ω| / peak). Elsewhere, minus the Manhattan distance to what is visible, in cells. */
  values: Float32Array;
  /** How much is visible above each (x, y), from 0 to 255. */
  shadow: Uint8Array;
  /** The box round what is visible, if anything is. */
  bounds: Bounds | undefined;
}

/** `faintest` is the least |ω| that shows. */
export function marchGrid(volume: PackedVolume, faintest: number, periodic: boolean[]): MarchGrid {
  const { size, origin, spacing, roots, peak } = volume;
  const threshold = PEAK_ROOT * Math.sqrt(faintest / peak);
  const distances = new Uint8Array(roots.length).fill(FAR);
  const shadow = new Uint8Array(size[0] * size[1]);
  const [first, last]: [Triple, Triple] = [[...size], [-1, -1, -1]];
  for (let row = 0; row < size[1] * size[2]; row++) {
    const [j, k] = [row % size[1], Math.floor(row / size[1])];
    for (let i = 0, node = row * size[0]; i < size[0]; i++, node++) {
      if (!((roots[node] as number) >= threshold)) continue;
      distances[node] = 0;
      const column = j * size[0] + i;
      shadow[column] = 0.6 * (shadow[column] as number) + 0.4 * 255;
      first[0] = Math.min(first[0], i);
      first[1] = Math.min(first[1], j);
      first[2] = Math.min(first[2], k);
      last[0] = Math.max(last[0], i);
      last[1] = Math.max(last[1], j);
      last[2] = k;
    }
  }

  let stride = 1;
  for (const axis of AXES) {
    spread(distances, size[axis], stride, periodic[axis] === true);
    stride *= size[axis];
  }
  const values = new Float32Array(roots.length);
  for (let node = 0; node < values.length; node++) {
    const distance = distances[node] as number;
    values[node] = distance > NEAR ? -distance : (roots[node] as number) / PEAK_ROOT;
  }
  const corner = (nodes: Triple, margin: number) =>
    triple((axis) => origin[axis] + spacing[axis] * (nodes[axis] + margin));
  return { values, shadow, bounds: last[0] < 0 ? undefined : { min: corner(first, -1.5), max: corner(last, 1.5) } };
}

/** Sweeps distances both ways along one axis. A periodic axis takes a second sweep, once its ends have been joined. */
function spread(distances: Uint8Array, length: number, stride: number, periodic: boolean): void {
  const span = length * stride;
  for (let start = 0; start < distances.length; start += span) {
    const end = start + span;
    for (let lap = periodic ? 2 : 1; lap > 0; lap--) {
      for (let at = start + stride; at < end; at++) relax(distances, at, at - stride);
      for (let at = end - stride - 1; at >= start; at--) relax(distances, at, at + stride);
      for (let at = start; lap > 1 && at < start + stride; at++) {
        relax(distances, at, at + span - stride);
        relax(distances, at + span - stride, at);
      }
    }
  }
}

function relax(distances: Uint8Array, at: number, neighbour: number): void {
  const through = (distances[neighbour] as number) + 1;
  if (through < (distances[at] as number)) distances[at] = through;
}
