import { type Triple, triple } from "../space";
import type { Volume } from "./api";

/** The root of a node at the peak. */
export const FULL_ROOT = 2 ** 16 - 1;

/** A `Volume` as the page keeps it. */
export interface Cloud extends Omit<Volume, "values"> {
  /** √(|ω| / peak), times `FULL_ROOT`. It is half the size, and a core's flanks are straighter to interpolate. */
  roots: Uint16Array;
  /** ∫|ω| dV. */
  total: number;
  /** The mean and the standard deviation of position, weighted by |ω|. */
  centre: Triple;
  spread: Triple;
}

export function condense({ values, ...lattice }: Volume): Cloud {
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
    total: sum * spacing[0] * spacing[1] * spacing[2],
    centre: triple((axis) => origin[axis] + spacing[axis] * first[axis]),
    spread: triple((axis) => spacing[axis] * Math.sqrt(Math.max(second[axis] - first[axis] ** 2, 0))),
  };
}
