/** Moves the bodies of a case to where they are in a frame. */

import type { Solids } from "./engine/generated/types";

/** For each body, the columns of its rotation and then its shift. There are none if no body moves. */
export type Placements = Float64Array | undefined;

/** One coordinate of a body's point once that is in its place. A direction has the `weight` 0, and is not shifted. */
export function placed(
  placements: Float64Array,
  body: number,
  axis: number,
  point: ArrayLike<number>,
  weight = 1,
): number {
  const entry = (column: number) => placements[12 * body + 3 * column + axis] as number;
  return entry(0) * (point[0] ?? 0) + entry(1) * (point[1] ?? 0) + entry(2) * (point[2] ?? 0) + entry(3) * weight;
}

/** The solids of a 2-D flow, with each outline in its place. */
export function placedSolids(solids: Solids, placements: Placements): Solids {
  if (!placements?.length) return solids;
  const outlines = solids.outlines.map((outline, body) =>
    outline.map((_, at) => placed(placements, body, at % 2, outline.slice(at - (at % 2), at - (at % 2) + 2))),
  );
  return { ...solids, outlines };
}
