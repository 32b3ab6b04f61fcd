/** Wall shear as bands on the solid's side of each wall, and where the flow leaves and meets it. */

import { svg } from "../../dom";
import type { Wall } from "../../engine/generated/types";
import { distance, type Pair, pairsOf } from "../../geometry";
import type { Camera } from "../../view/camera";
import { ellipse, polygon } from "../svg-path";

/** The width of a band at full shear in CSS pixels, and the most that it may be as a fraction of its wall's length. */
const WIDTH = { pixels: 16, share: 0.035 };
/** Full shear is that of this quantile, since a corner's is unbounded. */
const FULL = 0.95;
/** Up counts as forward, but only where a wall is all but vertical. */
const FORWARD: Pair = [1, 0.02];
const MARK = 3.5;

export function fullShear(walls: Wall[]): number {
  const sizes = Float32Array.from(walls.flatMap(({ shear }) => pairsOf(shear).map((each) => Math.hypot(...each))));
  return sizes.sort()[Math.floor(FULL * sizes.length)] || (sizes.at(-1) ?? 0);
}

export function shearBands(walls: Wall[], full: number, camera: Camera): SVGElement[] {
  const paths = { forward: "", reversed: "" };
  for (const wall of walls) {
    for (const { points, offsets, forward } of stretchesOf(wall, full, camera)) {
      paths[forward < 0 ? "reversed" : "forward"] += polygon([...points, ...offsets.reverse()]);
    }
  }
  return Object.entries(paths).map(([sense, d]) => svg("path", { class: `shear ${sense}`, d }));
}

export function separationMarks(walls: Wall[], camera: Camera): SVGElement[] {
  const all = walls.flatMap(({ separations }) => separations);
  return [false, true].map((reattaches) => {
    const marks = all.filter((each) => each.reattaches === reattaches);
    const d = marks.map(({ position }) => ellipse(camera.toPoint(position), [MARK, MARK])).join("");
    return svg("path", { class: reattaches ? "reattachment" : "separation", d });
  });
}

/** Splits a wall into stretches on which the shear keeps its sign. Each gets one colour, even round a body's nose. */
function stretchesOf(wall: Wall, full: number, camera: Camera) {
  const [places, shears] = [pairsOf(wall.points), pairsOf(wall.shear)];
  const points = places.map((place) => camera.toPoint(place));
  const length = points.reduce((sum, point, index) => sum + distance(point, points[index - 1] ?? point), 0);
  const widest = Math.min(WIDTH.pixels, WIDTH.share * length);
  const stretches: { sense: number; forward: number; points: Pair[]; offsets: Pair[] }[] = [];
  for (const [index, point] of points.entries()) {
    const [before = point, after = point, shear = [0, 0]] = [points[index - 1], points[index + 1], shears[index]];
    const [dx, dy] = [after[0] - before[0], after[1] - before[1]];
    const sense = Math.sign(shear[0] * dx - shear[1] * dy);
    // The width goes with the square root, or the weak shear of a recirculation would not show.
    const reach = (widest * Math.sqrt(Math.min(Math.hypot(...shear) / full, 1))) / Math.hypot(dx, dy) || 0;
    let stretch = stretches.at(-1);
    if (stretch?.sense !== sense) {
      stretch = { sense, forward: 0, points: [before], offsets: [] };
      stretches.push(stretch);
    }
    stretch.forward += shear[0] * FORWARD[0] + shear[1] * FORWARD[1];
    stretch.points.push(point);
    stretch.offsets.push([point[0] - reach * dy, point[1] + reach * dx]);
  }
  return stretches;
}
