import type { StreamSamples } from "../engine/protocol";
import { centre, clamp, extent, type Pair, pair } from "../geometry";

/** About this many lines cross the view, or a channel, which fills less of it. */
const LINES = { open: 26, channel: 14 };
/** The line round a recirculation lies this fraction of an interval off the wall's value, or it would trace noise. */
const OFF_WALL = 0.01;

export interface Levels extends Pick<StreamSamples, "box" | "size" | "values"> {
  /** The lines that bound the flow through a channel. */
  through?: Pair;
}

/** Turns a stream function into levels whose half-integer contours are the streamlines. */
export class StreamLevels {
  #interval = 0;

  /**
   * `velocity` is that of the observer. The level is zero at `anchor`, which should move with the flow:
   * a stream function has an arbitrary constant, and the lines would otherwise crawl as that changes.
   * Solids take its place, and lie on lines, so that the streamlines that leave them are drawn.
   */
  of({ box, size, values, onWalls }: StreamSamples, velocity: Pair, anchor: Pair): Levels {
    const [nx, ny] = size;
    const [sides, middle] = [extent(box), centre(box)];
    const levels = values.map((psi, index) => {
      const x = ((index % nx) / (nx - 1) - 0.5) * sides[0];
      const y = (Math.floor(index / nx) / (ny - 1) - 0.5) * sides[1];
      return psi - velocity[0] * y + velocity[1] * x;
    });

    let [low, high] = [Infinity, -Infinity];
    for (const level of levels) [low, high] = [Math.min(low, level), Math.max(high, level)];
    const flux = onWalls ? onWalls[1] - onWalls[0] : 0;
    // The interval is kept while it is about right, so that lines do not jump from frame to frame.
    const ideal = (high - low) / (flux === 0 ? LINES.open : LINES.channel) || 1;
    if (!(this.#interval > ideal / 1.6 && this.#interval < ideal * 1.6)) this.#interval = ideal;

    if (onWalls) {
      const lines = Math.round(Math.abs(flux) / this.#interval);
      const interval = lines > 1 ? flux / (lines - 2 * OFF_WALL) : this.#interval;
      const through: Pair | undefined = lines > 1 ? [0.5, lines + 0.5] : undefined;
      return { box, size, through, values: levels.map((level) => 0.5 + OFF_WALL + (level - onWalls[0]) / interval) };
    }
    const at = pair((axis) => clamp(0.5 + (anchor[axis] - middle[axis]) / sides[axis], 0, 0.999) * (size[axis] - 1));
    const zero = bilinear(levels, nx, at);
    return { box, size, values: levels.map((level) => (level - zero) / this.#interval) };
  }
}

export function bilinear(values: Float32Array, nx: number, [x, y]: Pair): number {
  const first = Math.floor(y) * nx + Math.floor(x);
  const along = (index: number) => (1 - (x % 1)) * (values[index] ?? 0) + (x % 1) * (values[index + 1] ?? 0);
  return (1 - (y % 1)) * along(first) + (y % 1) * along(first + nx);
}
