/** Reads curves out of the `PlotData` that the solver sends. */

import type { PlotData } from "../../engine/generated/types";
import type { Curve } from "./chart";

export function columnOf({ rows, values }: PlotData, column: number): number[] {
  return [...values.subarray(column * rows, (column + 1) * rows)];
}

/** One column against time. A value that is not finite is a gap. */
export function curveOf(data: PlotData, column: number): Curve {
  return { x: columnOf(data, 0), y: columnOf(data, column).map((value) => (Number.isFinite(value) ? value : null)) };
}

/** Interpolates between the points on either side of `at`, if there are any. */
export function interpolate({ x, y }: Curve, at: number): number | undefined {
  const row = x.findLastIndex((each) => each <= at);
  const [from, to, start = 0, end = 0] = [y[row], y[row + 1], x[row], x[row + 1]];
  if (start === at) return from ?? undefined;
  if (typeof from !== "number" || typeof to !== "number") return undefined;
  return from + ((to - from) * (at - start)) / (end - start);
}
