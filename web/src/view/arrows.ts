/** Velocity arrows on a square lattice of the screen, from samples of the stream function. */

import type { StreamSamples } from "../engine/protocol";
import { extent, type Pair, pair } from "../geometry";
import type { Camera } from "./camera";
import { bilinear } from "./streamlines";

/** The distance between arrows, in CSS pixels. */
export const ARROW_PITCH = 24;

export interface Arrow {
  /** In CSS pixels from the middle of the view, y down. */
  middle: Pair;
  /** Its x is u. Its y is v on the screen, so that the arrow follows its streamline where y is stretched. */
  velocity: Pair;
}

/** The arrows that lie among the samples, as an observer with this velocity sees them. */
export function arrowsOf({ box, size, values }: StreamSamples, observer: Pair, camera: Camera): Arrow[] {
  const spacing = pair((axis) => extent(box)[axis] / (size[axis] - 1));
  const reach = pair((axis) => Math.floor(extent(camera.box)[axis] / camera.scales[axis] / (2 * ARROW_PITCH)));
  const arrows: Arrow[] = [];
  for (let row = -reach[1]; row <= reach[1]; row++) {
    for (let column = -reach[0]; column <= reach[0]; column++) {
      const middle: Pair = [column * ARROW_PITCH, row * ARROW_PITCH];
      const [x, y] = pair((axis) => (camera.toPlace(middle)[axis] - box.min[axis]) / spacing[axis]);
      if (!(x >= 0.5 && y >= 0.5 && x < size[0] - 1.5 && y < size[1] - 1.5)) continue;
      const change = (dx: number, dy: number) =>
        bilinear(values, size[0], [x + dx, y + dy]) - bilinear(values, size[0], [x - dx, y - dy]);
      const [u, v] = [change(0, 0.5) / spacing[1] - observer[0], -change(0.5, 0) / spacing[0] - observer[1]];
      arrows.push({ middle, velocity: [u, -v * camera.stretch] });
    }
  }
  return arrows;
}
