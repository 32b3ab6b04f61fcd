export type Axis = 0 | 1;
export type Pair = [number, number];
/** A rectangle in case coordinates. */
export type Box = { min: Pair; max: Pair };

export function pair(component: (axis: Axis) => number): Pair {
  return [component(0), component(1)];
}

export function centre(box: Box): Pair {
  return pair((axis) => (box.min[axis] + box.max[axis]) / 2);
}

export function extent(box: Box): Pair {
  return pair((axis) => box.max[axis] - box.min[axis]);
}

export function boxAround(middle: Pair, sides: Pair): Box {
  return { min: pair((axis) => middle[axis] - sides[axis] / 2), max: pair((axis) => middle[axis] + sides[axis] / 2) };
}

export function inflate(box: Box, factor: number): Box {
  const [width, height] = extent(box);
  return boxAround(centre(box), [factor * width, factor * height]);
}

/** Groups x0, y0, x1, y1 and so on into points. */
export function pairsOf(numbers: ArrayLike<number>): Pair[] {
  return Array.from({ length: numbers.length / 2 }, (_, index) => pair((axis) => numbers[2 * index + axis] as number));
}

/** The point at a `share` of the way from `a` to `b`. */
export function between(a: Pair, b: Pair, share: number): Pair {
  return pair((axis) => a[axis] + share * (b[axis] - a[axis]));
}

export function distance(a: Pair, b: Pair): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
