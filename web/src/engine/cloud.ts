import { add, dot, type Triple, triple } from "../space";
import type { Volume } from "./api";

/** The root of a node at the peak. */
export const FULL_ROOT = 2 ** 16 - 1;

/** The outline is that of this share of the peak. */
const OUTLINED = 0.04;
/** To a cube's faces, edges and corners. */
const DIRECTIONS = Array.from({ length: 27 }, (_, index) => triple((axis) => (Math.floor(index / 3 ** axis) % 3) - 1));

/** A `Volume` as the page keeps it. */
export interface Cloud extends Omit<Volume, "values"> {
  /** √(|ω| / peak), times `FULL_ROOT`. It is half the size, and a core's flanks are straighter to interpolate. */
  roots: Uint16Array;
  /** ∫|ω| dV. */
  total: number;
  /** The mean and the standard deviation of position, weighted by |ω|. */
  centre: Triple;
  spread: Triple;
  /** The outermost points of the strong vorticity, in a few directions. */
  outline: Triple[];
}

export function condense(volume: Volume): Cloud {
  const { values, ...lattice } = volume;
  const { size, origin, spacing, peak } = lattice;
  const roots = new Uint16Array(values.length);
  const profiles = size.map((length) => new Float64Array(length)) as [Float64Array, Float64Array, Float64Array];
  const [alongX, alongY, alongZ] = profiles;
  const gain = FULL_ROOT / Math.sqrt(peak || 1);
  let [node, sum] = [0, 0];
  for (let k = 0; k < size[2]; k++) {
    for (let j = 0; j < size[1]; j++) {
      let row = 0;
      for (let i = 0; i < size[0]; i++, node++) {
        const value = values[node] as number;
        roots[node] = Math.min(gain * Math.sqrt(value), FULL_ROOT);
        alongX[i] = (alongX[i] as number) + value;
        row += value;
      }
      alongY[j] = (alongY[j] as number) + row;
      alongZ[k] = (alongZ[k] as number) + row;
      sum += row;
    }
  }
  const moment = (power: number) =>
    triple((axis) => profiles[axis].reduce((total, weight, at) => total + weight * at ** power, 0) / sum || 0);
  const [first, second] = [moment(1), moment(2)];
  return {
    ...lattice,
    roots,
    outline: outlineOf(volume),
    total: sum * spacing[0] * spacing[1] * spacing[2],
    centre: triple((axis) => origin[axis] + spacing[axis] * first[axis]),
    spread: triple((axis) => spacing[axis] * Math.sqrt(Math.max(second[axis] - first[axis] ** 2, 0))),
  };
}

function outlineOf({ size, origin, spacing, values, peak }: Volume): Triple[] {
  const ends: Triple[] = [];
  for (let row = 0; row < size[1] * size[2]; row++) {
    let [first, last] = [0, size[0] - 1];
    while (first <= last && (values[row * size[0] + first] as number) < OUTLINED * peak) first++;
    while (first <= last && (values[row * size[0] + last] as number) < OUTLINED * peak) last--;
    if (first <= last) ends.push(...[first, last].map((i): Triple => [i, row % size[1], Math.floor(row / size[1])]));
  }
  return DIRECTIONS.filter((direction) => ends.length > 0 && direction.some(Boolean)).map((direction) => {
    const node = ends.reduce((best, end) => (dot(end, direction) > dot(best, direction) ? end : best));
    return add(
      origin,
      triple((axis) => spacing[axis] * (node[axis] + direction[axis])),
    );
  });
}
