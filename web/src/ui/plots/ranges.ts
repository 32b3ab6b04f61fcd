/** Chooses the range of a plot's vertical axis. */

import type { AxisKind } from "../../engine/generated/types";
import type { Pair } from "../../geometry";
import type { AxisRange, Curve } from "./chart";

/** A linear axis spans at least this fraction of the quantity's size, so that a conserved quantity looks constant. */
const LEAST_SPAN = 0.05;
/** The spike of an impulsive start is over within this fraction of a run. */
const SPIKE_FRACTION = 0.03;
const SMALLEST_DRIFT = 1e-9;
/** A wave that grows by this factor gets a logarithmic axis. */
const LOG_GROWTH = 15;
/** A wave smaller than this fraction of the flow's size is round-off. */
const SMALLEST_WAVE = 1e-12;
/** A logarithmic axis of energies or errors reaches down to this fraction of their largest. */
const LOG_DEPTH = 1e-12;
/** An angle is drawn this far past 0 or 180 before it wraps, so that one that stays there is a line. */
const ANGLE_OVERRUN = 8;

export const ANGLE_RANGE: AxisRange = { range: [-ANGLE_OVERRUN, 180 + ANGLE_OVERRUN], step: 45 };

/** The axis for simulated and predicted values. `naturalSize` is that of the column in the `PlotData`. */
export function rangeFor(kind: AxisKind, values: number[], predicted: number[], naturalSize: number): AxisRange {
  const all = [...values, ...predicted];
  switch (kind) {
    case "linear":
      return linearRange(all, naturalSize);
    case "fromZero":
      return linearRange([0, ...values], 0);
    case "logarithmic": {
      const largest = limits(all)[1];
      return largest > 0 ? logRange(all.filter((value) => value > LOG_DEPTH * largest)) : linearRange(all, 0);
    }
    case "wave":
      return waveRange(values, predicted, SMALLEST_WAVE * naturalSize);
    case "angle":
      return ANGLE_RANGE;
    case "drift":
      return { range: [SMALLEST_DRIFT, 1], log: true };
  }
}

export function limits(values: number[]): Pair {
  return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
}

/** `naturalSize` is the size of a quantity that may be zero or negative, and 0 for any other. */
export function linearRange(values: number[], naturalSize: number): AxisRange {
  const [low, high] = limits(values);
  const size = Math.max(Math.abs(low), Math.abs(high), naturalSize) || 1;
  const half = 0.56 * Math.max(high - low, LEAST_SPAN * size);
  const bottom = (low + high) / 2 - half;
  return { range: [low >= 0 && high > 0 && naturalSize === 0 ? Math.max(0, bottom) : bottom, bottom + 2 * half] };
}

/** The whole decades round some positive values. */
export function logRange(values: number[]): AxisRange {
  const [low, high] = limits(values);
  const bottom = Math.floor(Math.log10(low) + 1e-3);
  return { range: [10 ** bottom, 10 ** Math.max(bottom + 1, Math.ceil(Math.log10(high)))], log: true };
}

function waveRange(values: number[], predicted: number[], noise: number): AxisRange {
  const all = [...values, ...predicted].filter((value) => value > noise);
  if (limits(all)[1] > LOG_GROWTH * Math.max(values[0] ?? 0, noise)) return logRange(all);
  // Linear theory keeps growing where the run does not.
  const ceiling = 2 * limits(values)[1];
  return linearRange([0, 1000 * noise, ...values, ...predicted.filter((value) => value < ceiling)], 0);
}

/** Blanks the first values of a run that lasts until `end`, where they lie far outside the later ones. */
export function withoutSpike({ x, y }: Curve, end: number): Curve["y"] {
  const settled = Math.min(SPIKE_FRACTION * end, (x.at(-1) ?? 0) / 2);
  const [low, high] = limits(y.filter((_, row) => (x[row] ?? 0) >= settled).filter((value) => value !== null));
  const slack = (high - low) / 2;
  return y.map((value) => (value !== null && value >= low - slack && value <= high + slack ? value : null));
}

/** Gives 0 for a value that only round-off keeps from it, such as the centroid of a symmetric flow. */
export function withoutRoundOff({ range: [low, high], log }: AxisRange, value: number): number {
  return !log && Math.abs(value) < 1e-10 * (high - low) ? 0 : value;
}

/** Leaves a gap in a curve of angles wherever it wraps round. */
export function breakAtWraps(angles: Curve["y"]): Curve["y"] {
  let previous: number | null = null;
  return angles.map((angle) => {
    const nearest = angle === null || previous === null ? angle : angle + 180 * Math.round((previous - angle) / 180);
    previous = nearest !== null && Math.abs(nearest - 90) <= 90 + ANGLE_OVERRUN ? nearest : null;
    return previous;
  });
}
