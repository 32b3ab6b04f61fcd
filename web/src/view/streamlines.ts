import type { StreamSamples } from "../engine/protocol";
import { centre, clamp, extent, type Pair, pair } from "../geometry";

/** About this many lines cross the view. */
const LINES = 26;

/** Turns a stream function into levels whose half-integer contours are the streamlines. */
export class StreamLevels {
  #interval = 0;

  /**
   * `velocity` is that of the observer. The level is zero at `anchor`, which should move with the flow:
   * a stream function has an arbitrary constant, and the lines would otherwise crawl as that changes.
   */
  of({ box, size, values }: StreamSamples, velocity: Pair, anchor: Pair): StreamSamples {
    const [nx, ny] = size;
    const [sides, middle] = [extent(box), centre(box)];
    const levels = values.map((psi, index) => {
      const x = ((index % nx) / (nx - 1) - 0.5) * sides[0];
      const y = (Math.floor(index / nx) / (ny - 1) - 0.5) * sides[1];
      return psi - velocity[0] * y + velocity[1] * x;
    });

    let [low, high] = [Infinity, -Infinity];
    for (const level of levels) [low, high] = [Math.min(low, level), Math.max(high, level)];
    // Kept while it serves, so that lines do not jump from frame to frame.
    const ideal = (high - low) / LINES || 1;
    if (!(this.#interval > ideal / 1.6 && this.#interval < ideal * 1.6)) this.#interval = ideal;

    const at = pair((axis) => clamp(0.5 + (anchor[axis] - middle[axis]) / sides[axis], 0, 0.999) * (size[axis] - 1));
    const zero = bilinear(levels, nx, at);
    return { box, size, values: levels.map((level) => (level - zero) / this.#interval) };
  }
}

function bilinear(values: Float32Array, nx: number, [x, y]: Pair): number {
  const first = Math.floor(y) * nx + Math.floor(x);
  const along = (index: number) => (1 - (x % 1)) * (values[index] ?? 0) + (x % 1) * (values[index + 1] ?? 0);
  return (1 - (y % 1)) * along(first) + (y % 1) * along(first + nx);
}
