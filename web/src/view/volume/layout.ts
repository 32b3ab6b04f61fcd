/** Where a 3-D grid, its copies and the floor go, and what the camera should hold. */

import type { CaseInfo, PackedVolume } from "../../engine/generated/types";
import { clamp } from "../../geometry";
import { AXES, type Axis3, type Bounds, boundsOf, cornersOf, mean, type Triple, triple } from "../../space";

/** With copies, a wake is shown over this many of its widths, within these numbers of periods. */
const WIDTHS = 1.6;
const [LEAST_PERIODS, MOST_PERIODS] = [2, 7];

export interface VolumeLayout {
  /** The length of each period; 0 on an open axis. */
  period: Triple;
  /** All that there is to draw, copies included. */
  box: Bounds;
  /** Over what length the picture fades out at the box's ends, since the wake does not end there. */
  fade: Triple;
  focus: Bounds;
  anchor: Triple;
  outline: Triple[] | undefined;
  /** The z of the ground, or else of a floor that travels below the flow. A flow that is periodic in z has none. */
  floor: number | undefined;
  isGround: boolean;
}

/** `bodies` is the box around them, if there are any. */
export function layOutVolume(
  volume: PackedVolume,
  { periods, ground }: Pick<CaseInfo, "periods" | "ground">,
  bodies: Bounds | undefined,
  withCopies: boolean,
): VolumeLayout {
  const { size, origin, spacing } = volume;
  const period = triple((axis) => (periods[axis]?.[1] ?? 0) - (periods[axis]?.[0] ?? 0));
  const open = AXES.filter((axis) => period[axis] === 0);
  const width = Math.max(0, ...open.map((axis) => volume.focus.max[axis] - volume.focus.min[axis]));
  const shown = triple((axis) =>
    withCopies && period[axis] > 0
      ? clamp(WIDTHS * width, LEAST_PERIODS * period[axis], MOST_PERIODS * period[axis])
      : period[axis],
  );
  const fade = triple((axis) => (withCopies && open.length === 2 ? 0.1 * shown[axis] : 0));
  // Solids stay where they are, and so does a camera that the user has placed.
  const rest = bodies
    ? mean([bodies.min, bodies.max])
    : volume.moments.centre.with(2, ground ?? volume.moments.centre[2]);
  const anchor = triple((axis) => (periods[axis] ? periods[axis][0] + period[axis] / 2 : (rest[axis] as number)));
  const around = ({ min, max }: Bounds, inset: Triple): Bounds => {
    const half = (axis: Axis3) => shown[axis] / 2 - inset[axis];
    return {
      min: triple((axis) => (periods[axis] ? anchor[axis] - half(axis) : min[axis])),
      max: triple((axis) => (periods[axis] ? anchor[axis] + half(axis) : max[axis])),
    };
  };
  const lattice = { min: origin, max: triple((axis) => origin[axis] + (size[axis] - 1) * spacing[axis]) };
  const solid = bodies ? cornersOf(bodies) : [];
  const withBodies = ({ min, max }: Bounds) => boundsOf([min, max, ...solid], 0);
  const [focus, box] = [around(withBodies(volume.focus), fade), around(withBodies(lattice), [0, 0, 0])];
  if (ground !== undefined) {
    // A distant ground must not shrink the flow to a dot.
    focus.min[2] = Math.max(ground, focus.min[2] - 2 * width);
    box.min[2] = Math.max(ground, box.min[2]);
  }
  const isRound = open.length === 3 && volume.outline.length > 0 && ground === undefined;
  const outline = isRound ? [...volume.outline, ...solid] : undefined;
  const floor = periods[2] ? undefined : (ground ?? focus.min[2] - 0.12 * width);
  return { period, box, fade, focus, anchor, outline, floor, isGround: ground !== undefined };
}

/** The axis across which a slice is likeliest to cut the vortices: along a wake, or in the plane of a ring. */
export function naturalCut({ focus }: PackedVolume, periods: CaseInfo["periods"]): Axis3 {
  const periodic = AXES.filter((axis) => periods[axis]);
  const side = (axis: Axis3) => focus.max[axis] - focus.min[axis];
  return (periodic.length > 0 ? periodic : [...AXES]).reduce((best, axis) =>
    side(axis) > 0.9 * side(best) ? axis : best,
  );
}
