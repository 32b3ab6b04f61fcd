/** Points and boxes in three dimensions. */

export type Axis3 = 0 | 1 | 2;
export type Triple = [number, number, number];
export type Bounds = { min: Triple; max: Triple };

export const AXES = [0, 1, 2] as const;

export function triple(component: (axis: Axis3) => number): Triple {
  return [component(0), component(1), component(2)];
}

/** The vector a + factor × b. */
export function add(a: Triple, b: Triple, factor = 1): Triple {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function dot(a: Triple, b: Triple): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Triple, b: Triple): Triple {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function unit(a: Triple): Triple {
  return add([0, 0, 0], a, 1 / (Math.sqrt(dot(a, a)) || 1));
}

export function distance(a: Triple, b: Triple): number {
  return Math.hypot(...add(a, b, -1));
}

export function mean(points: Triple[]): Triple {
  return points.reduce((sum, point) => add(sum, point, 1 / points.length), [0, 0, 0]);
}

export function boundsOf(points: Triple[], margin: number): Bounds {
  return {
    min: triple((axis) => points.reduce((least, point) => Math.min(least, point[axis]), Infinity) - margin),
    max: triple((axis) => points.reduce((most, point) => Math.max(most, point[axis]), -Infinity) + margin),
  };
}

export function cornersOf({ min, max }: Bounds): Triple[] {
  return Array.from({ length: 8 }, (_, corner) => triple((axis) => ((corner >> axis) & 1 ? max : min)[axis]));
}
