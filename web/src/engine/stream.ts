/** Samples the stream function, which is the costliest part of a frame. */

import { type Box, clamp, extent, inflate, type Pair, pair } from "../geometry";
import { placedSolids } from "../placement";
import type { Simulation } from "./generated/bindings";
import type { CaseInfo, Solids } from "./generated/types";
import type { StreamSamples } from "./protocol";

/** The samples along each side of a square view. Those of a channel come from its grid, and are cheap. */
const SAMPLES = { open: { running: 104, still: 240 }, channel: { running: 192, still: 320 } };
const MOST_SAMPLES = 2048;
/** The samples cover more than the view, because the camera moves while a frame is on its way. */
const MARGIN = 1.15;

/** Samples the stream function in a `view`. It gives undefined if the view lies outside the channel. */
export function sampleStream(
  simulation: Simulation,
  { solids, periods }: CaseInfo,
  view: Box,
  mean: boolean,
  running: boolean,
): StreamSamples | undefined {
  const channel = solids.box;
  const within = (corner: Pair) =>
    pair((axis) =>
      channel && !periods[axis] ? clamp(corner[axis], channel.min[axis], channel.max[axis]) : corner[axis],
    );
  const { min, max } = inflate(view, MARGIN);
  const box = { min: within(min), max: within(max) };
  const sides = extent(box);
  if (Math.min(...sides) <= 0) return undefined;

  const apart = Math.sqrt(sides[0] * sides[1]) / SAMPLES[channel ? "channel" : "open"][running ? "running" : "still"];
  const size = pair((axis) => clamp(Math.round(sides[axis] / apart), 8, MOST_SAMPLES));
  const valueAt = ([x, y]: Pair) => simulation.streamFunction(x, y, x + apart, y + apart, 2, 2, mean)[0] as number;
  const [first, last = first] = wallPoints(placedSolids(solids, simulation.placements()), view).map(valueAt);
  return {
    box,
    size,
    values: simulation.streamFunction(...box.min, ...box.max, ...size, mean),
    onWalls: first === undefined || last === undefined ? undefined : [first, last],
  };
}

/** A point on each wall of a channel, or else one on the ground or the first body. */
function wallPoints({ box, faces, outlines: [outline] }: Solids, view: Box): Pair[] {
  if (box) return [box.min, box.max];
  const ground = faces.find(({ axis, kind }) => axis === 1 && (kind === "wall" || kind === "slip"));
  if (ground) return [[view.min[0], ground.at]];
  return outline ? [pair((axis) => outline[axis] as number)] : [];
}
