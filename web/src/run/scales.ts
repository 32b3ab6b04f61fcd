import type { Field } from "../engine/api";

/** The sizes of a flow, against which a quantity that is itself near zero can be judged. */
export interface Scales {
  /** The largest |ω|. */
  vorticity: number;
  /** ∫|ω| dA. */
  circulation: number;
  /** The root-mean-square distance of |ω| from its centre. */
  length: number;
}

export function measureScales({ size, spacing, values }: Field): Scales {
  let [peak, sum, sumX, sumY, sumSquares] = [0, 0, 0, 0, 0];
  values.forEach((value, index) => {
    const weight = Math.abs(value);
    const x = (index % size[0]) * spacing[0];
    const y = Math.floor(index / size[0]) * spacing[1];
    peak = Math.max(peak, weight);
    sum += weight;
    sumX += weight * x;
    sumY += weight * y;
    sumSquares += weight * (x * x + y * y);
  });
  // A flow without vorticity has no size of its own.
  return {
    vorticity: peak || 1,
    circulation: sum * spacing[0] * spacing[1] || 1,
    length: Math.sqrt(sumSquares / sum - (sumX / sum) ** 2 - (sumY / sum) ** 2) || spacing[0],
  };
}
