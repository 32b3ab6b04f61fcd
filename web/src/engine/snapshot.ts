/** Takes from a simulation what the page draws. */

import { extent, inflate, pair } from "../geometry";
import type { Box, Field, Simulation } from "./api";
import type { Frame, Interest, StreamSamples } from "./protocol";

const MOST_PARTICLES = 150_000;
/** The texture size that every WebGL2 device has. */
const MOST_NODES = 2048;
/** Along the longer side of the view. The stream function is the dearest part of a frame. */
const STREAM_SAMPLES = { running: 112, still: 256 };
/** The camera moves on while a frame is on its way. */
const STREAM_MARGIN = 1.15;

export function snapshot(
  simulation: Simulation,
  { layers, box }: Interest,
  running: boolean,
): Pick<Frame, "field" | "filaments" | "particles" | "tracers" | "stream"> {
  const field = simulation.field();
  if (!field) return { filaments: simulation.filaments() };
  const samples = running ? STREAM_SAMPLES.running : STREAM_SAMPLES.still;
  return {
    field: fitTexture(field),
    filaments: [],
    particles: layers.includes("particles") ? simulation.particles(MOST_PARTICLES) : undefined,
    tracers: layers.includes("tracers") ? simulation.tracers() : undefined,
    stream: box && layers.includes("streamlines") ? sampleStream(simulation, box, samples) : undefined,
  };
}

function sampleStream(simulation: Simulation, view: Box, samples: number): StreamSamples {
  const box = inflate(view, STREAM_MARGIN);
  const sides = extent(box);
  const size = pair((axis) => Math.max(8, Math.round((samples * sides[axis]) / Math.max(...sides))));
  return { box, size, values: simulation.streamFunction(...box.min, ...box.max, ...size) };
}

/** Thins out a grid that is too large to draw. */
function fitTexture(field: Field): Field {
  if (Math.max(...field.size) <= MOST_NODES) return field;
  const size = pair((axis) => Math.min(field.size[axis], MOST_NODES));
  const stride = pair((axis) => field.size[axis] / size[axis]);
  const values = Float32Array.from({ length: size[0] * size[1] }, (_, index) => {
    const i = Math.round((index % size[0]) * stride[0]);
    const j = Math.round(Math.floor(index / size[0]) * stride[1]);
    return field.values[j * field.size[0] + i] ?? 0;
  });
  return { ...field, size, values, spacing: pair((axis) => field.spacing[axis] * stride[axis]) };
}
