/** Velocity profiles, each plotted sideways from its own section. */

import { svg } from "../../dom";
import type { Profile } from "../../engine/generated/types";
import type { Box } from "../../geometry";
import { extent, type Pair, pairsOf } from "../../geometry";
import type { Camera } from "../../view/camera";
import { polygon, polyline } from "../svg-path";

/** The fastest flow is drawn this fraction of the way to the next section, or of the channel's length if that is less. */
const REACH = { ofGap: 0.8, ofChannel: 0.25 };

/** The length along x that stands for unit speed. */
export function profileGain(profiles: Profile[], channel: Box): number {
  const places = profiles.map(({ x }) => x).sort((a, b) => a - b);
  const gaps = places.slice(1).map((x, index) => x - (places[index] as number) || Infinity);
  const speeds = profiles.map(({ velocity }) => Math.max(...pairsOf(velocity).map(([u]) => Math.abs(u))));
  return Math.min(REACH.ofGap * Math.min(...gaps), REACH.ofChannel * extent(channel)[0]) / Math.max(...speeds);
}

export function profileShapes(profiles: Profile[], gain: number, camera: Camera): SVGElement[] {
  const paths = { area: "", curve: "" };
  for (const { x, y, velocity } of profiles) {
    const at = (u: number, row: number): Pair => camera.toPoint([x + gain * u, y[row] ?? 0]);
    const curve = pairsOf(velocity).map(([u], row) => at(u, row));
    paths.area += polygon([at(0, 0), ...curve, at(0, y.length - 1)]);
    paths.curve += polyline(curve);
  }
  return Object.entries(paths).map(([part, d]) => svg("path", { class: `profile-${part}`, d }));
}
