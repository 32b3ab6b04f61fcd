import type { Solids } from "../engine/generated/types";
import { between, distance, type Pair } from "../geometry";
import { areaOf, contains, simplified, untangled } from "../polygon";

/** How closely a stroke is followed, and how far a dot or a straight line may stray, in CSS pixels. */
const [TOLERANCE, WOBBLE] = [1.2, 6];
const DISC_CORNERS = 48;
/** About how many points of an outline are tried in the search for one in the fluid. */
const SAMPLES = 200;

/** The radius of the disc that a dot makes, and the thickness of the plate that a line makes. */
export interface DefaultSizes {
  radius: number;
  thickness: number;
}

/** A body from a freehand stroke. A dot makes a disc, a straight line a plate, and anything else is closed. */
export class Outline {
  readonly #sizes: DefaultSizes;
  readonly #pixel: Pair;
  /** The stroke in CSS pixels, since the accuracy of a hand is measured in those. */
  readonly #path: Pair[] = [];

  /** `pixel` is the size of a CSS pixel along each axis, in the case's units. */
  constructor(sizes: DefaultSizes, pixel: Pair, start: Pair) {
    [this.#sizes, this.#pixel] = [sizes, pixel];
    this.extend(start);
  }

  extend([x, y]: Pair): void {
    this.#path.push([x / this.#pixel[0], y / this.#pixel[1]]);
  }

  /** The corners of the body, anticlockwise. */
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
    const { radius, thickness } = this.#sizes;
    return distance(from, to) > WOBBLE ? plate(toPlace(from), toPlace(to), thickness) : disc(toPlace(from), radius);
  }
}

/** Whether an outline passes through the fluid. This is for the preview: the solver decides what it accepts. */
export function reachesFluid(corners: Pair[], { faces, outlines }: Solids): boolean {
  const bodies = outlines.map((flat) =>
    Array.from({ length: flat.length / 2 }, (_, n) => flat.slice(2 * n, 2 * n + 2) as Pair),
  );
  const isFluid = (point: Pair) =>
    faces.every(({ axis, high, at }) => (point[axis] as number) < at === high) &&
    !bodies.some((body) => contains(body, point));
  const perEdge = Math.ceil(SAMPLES / corners.length);
  return corners.some((from, n) => {
    const to = corners[(n + 1) % corners.length] as Pair;
    return Array.from({ length: perEdge }, (_, step) => between(from, to, step / perEdge)).some(isFluid);
  });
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
