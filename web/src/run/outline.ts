import { distance, type Pair } from "../geometry";
import { areaOf, simplified, untangled } from "../polygon";

/** In CSS pixels: how closely a stroke is followed, and how far a dot or a straight line may stray. */
const [TOLERANCE, WOBBLE] = [1.2, 6];
const DISC_CORNERS = 48;

/** The sizes of what is not drawn as an outline. */
export interface Stock {
  radius: number;
  thickness: number;
}

/** A body from a freehand stroke. A dot makes a disc, a straight line a plate, and anything else is closed. */
export class Outline {
  readonly #stock: Stock;
  readonly #pixel: Pair;
  /** In CSS pixels, since that is what a hand's accuracy goes by. */
  readonly #path: Pair[] = [];

  /** `pixel` is in case units, along each axis. */
  constructor(stock: Stock, pixel: Pair, start: Pair) {
    [this.#stock, this.#pixel] = [stock, pixel];
    this.extend(start);
  }

  extend([x, y]: Pair): void {
    this.#path.push([x / this.#pixel[0], y / this.#pixel[1]]);
  }

  /** Anticlockwise. */
  get corners(): Pair[] {
    const toPlace = ([x, y]: Pair): Pair => [x * this.#pixel[0], y * this.#pixel[1]];
    const rough = simplified(this.#path, WOBBLE);
    if (rough.length > 2) {
      const path = simplified(this.#path, TOLERANCE);
      const isClosed = distance(path[0] as Pair, path.at(-1) as Pair) <= TOLERANCE;
      // A hand overshoots where it closes a loop.
      const corners = untangled(isClosed ? path.slice(1) : path).map(toPlace);
      return areaOf(corners) < 0 ? corners.reverse() : corners;
    }
    const [from, to = from] = rough as [Pair, Pair?];
    const { radius, thickness } = this.#stock;
    return distance(from, to) > WOBBLE ? plate(toPlace(from), toPlace(to), thickness) : disc(toPlace(from), radius);
  }
}

function disc([x, y]: Pair, radius: number): Pair[] {
  return Array.from({ length: DISC_CORNERS }, (_, corner) => {
    const angle = (2 * Math.PI * corner) / DISC_CORNERS;
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
}

function plate(from: Pair, to: Pair, thickness: number): Pair[] {
  const share = thickness / 2 / distance(from, to);
  const aside = ([x, y]: Pair, left: number): Pair => [
    x - left * share * (to[1] - from[1]),
    y + left * share * (to[0] - from[0]),
  ];
  return [aside(from, -1), aside(to, -1), aside(to, 1), aside(from, 1)];
}
