/** Where filaments, their copies and the floor go, and what the camera should hold. */

import type { CaseInfo, Filament } from "../../engine/generated/types";
import { clamp } from "../../geometry";
import { type Bounds, boundsOf, mean, type Triple } from "../../space";
import { type Rgb, vortexColours } from "../palette";
import { smooth } from "./centreline";
import { tubeVertices } from "./tube-mesh";

/** Segments along a tube: enough to look smooth, unless the nodes are more. */
const SEGMENTS = 256;
const MOST_COPIES = 8;
/** With copies, at least this many widths of the wake are in view. */
const WIDTHS = 2.2;

export interface Tube {
  vertices: Float32Array;
  radius: number;
  colour: Rgb;
}

export interface Layout {
  tubes: Tube[];
  /** The shift from one copy to the next, and how many there are on each side. */
  period: number;
  copies: number;
  focus: Bounds;
  anchor: Triple;
  /** The z of the ground, or else of a floor that goes along below the flow. */
  floor: number;
}

export function layOut(filaments: Filament[], { periods, ground }: CaseInfo, withCopies: boolean): Layout {
  const [start, end] = periods[0] ?? [0, 0];
  const colours = vortexColours(filaments.map((filament) => filament.signedCirculation));
  const curves: Triple[][] = [];
  const tubes = filaments.map((filament, index) => {
    const curve = smooth(filament, Math.max(SEGMENTS, filament.points.length / 3), start);
    curves.push(curve);
    // Between copies, an end would show as a seam.
    const vertices = tubeVertices(curve, filament.period !== 0 && !withCopies);
    return { vertices, radius: filament.radius, colour: colours[index] as Rgb };
  });

  const focus = boundsOf(curves.flat(), Math.max(...filaments.map(({ radius }) => radius)));
  const anchor = mean(curves.map(mean));
  const { min, max } = focus;
  const period = end - start;
  const width = Math.max(max[1] - min[1], max[2] - min[2]);
  const copies = withCopies && period > 0 ? Math.min(1 + Math.ceil(width / period), MOST_COPIES) : 0;
  if (filaments.some((filament) => filament.period !== 0)) {
    const length = copies > 0 ? clamp(WIDTHS * width, 1.15 * period, (2 * copies + 1) * period) : period;
    anchor[0] = (start + end) / 2;
    [min[0], max[0]] = [anchor[0] - length / 2, anchor[0] + length / 2];
  }
  const size = Math.max(width, (max[0] - min[0]) / 5);
  const floor = ground ?? min[2] - 0.25 * size;
  // A distant ground must not shrink the flow to a dot.
  min[2] = Math.max(ground ?? min[2] - 0.1 * size, min[2] - 2 * size);
  return { tubes, period, copies, focus, anchor, floor };
}
