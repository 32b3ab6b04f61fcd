import { type Brush, MAX_VORTICES } from "../engine/generated/types";
import { between, distance, type Pair } from "../geometry";

/** Each vortex of a sheet has this fraction of the brush's circulation, for a third of a lone one's peak vorticity. */
const SHEET_FRACTION = 0.2;

/** Vortices along a path, one radius apart so that they make a smooth sheet. A path too short for two is a lone vortex. */
export class Stroke {
  readonly places: Pair[];
  readonly #brush: Brush;
  #last: Pair;

  constructor(brush: Brush, start: Pair) {
    this.#brush = brush;
    this.#last = start;
    this.places = [start];
  }

  extend(to: Pair): void {
    const { radius } = this.#brush;
    while (distance(this.#last, to) >= radius && this.places.length < MAX_VORTICES) {
      this.#last = between(this.#last, to, radius / distance(this.#last, to));
      this.places.push(this.#last);
    }
  }

  /** The vortices, as `Simulation.addVortices` takes them. `sign` is 1 for anticlockwise. */
  vortices(sign: number): Float64Array {
    const { circulation, radius } = this.#brush;
    const each = sign * circulation * (this.places.length > 1 ? SHEET_FRACTION : 1);
    return new Float64Array(this.places.flatMap((place) => [...place, each, radius]));
  }
}
