/** The axes of plots. */

import type { CaseInfo } from "../engine/api";
import { ticks } from "../format";
import { clamp, type Pair } from "../geometry";

/** A linear axis spans at least this share of the quantity's size, so that one that is conserved looks so. */
const LEAST_SPAN = 0.05;
/** The spike of an impulsive start is over within this share of a run. */
const START = 0.03;

export interface Scale {
  range: Pair;
  log?: boolean;
  /** The values to label, if not round ones. */
  marks?: number[];
}

/** What a plot is against: a multiple of time. */
export interface Abscissa {
  name: string;
  symbol: string;
  factor: number;
  unit: string;
}

export const TIME: Abscissa = { name: "time", symbol: "t", factor: 1, unit: "" };

/** The distance behind the wing, if the case gives its speed. */
export function behind({ flightSpeed, hasAircraft }: CaseInfo): Abscissa | undefined {
  const [scale, unit] = hasAircraft ? [1e-3, " km"] : [1, ""];
  return flightSpeed ? { name: "distance", symbol: "x", factor: scale * flightSpeed, unit } : undefined;
}

export function limits(values: number[]): Pair {
  return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
}

/** Blanks the first values of a run until `end` where they lie far outside the later ones. */
export function withoutSpike(times: number[], values: (number | null)[], end: number): (number | null)[] {
  const settled = Math.min(START * end, (times.at(-1) ?? 0) / 2);
  const [low, high] = limits(values.filter((_, row) => (times[row] ?? 0) >= settled).filter((value) => value !== null));
  const slack = (high - low) / 2;
  return values.map((value) => (value !== null && value >= low - slack && value <= high + slack ? value : null));
}

/** `naturalSize` is that of a quantity that may be zero or negative; 0 for any other. */
export function linearScale(values: number[], naturalSize: number): Scale {
  const [low, high] = limits(values);
  const size = Math.max(Math.abs(low), Math.abs(high), naturalSize) || 1;
  const half = 0.56 * Math.max(high - low, LEAST_SPAN * size);
  const bottom = (low + high) / 2 - half;
  return { range: [low >= 0 && high > 0 && naturalSize === 0 ? Math.max(0, bottom) : bottom, bottom + 2 * half] };
}

/** Whole decades around positive values. */
export function logScale(values: number[]): Scale {
  const [low, high] = limits(values);
  const bottom = Math.floor(Math.log10(low) + 1e-3);
  return { range: [10 ** bottom, 10 ** Math.max(bottom + 1, Math.ceil(Math.log10(high)))], log: true };
}

/** Where a value lies, from 0 to 1. What is too small for a logarithmic axis rests on its floor. */
export function place({ range: [low, high], log }: Scale, value: number): number {
  if (log) return Math.log(Math.max(value, low) / low) / Math.log(high / low);
  return clamp((value - low) / (high - low), -100, 100);
}

/** 0 for a value that only round-off keeps from it, such as the centroid of a symmetric flow. */
export function withoutRoundOff({ range: [low, high], log }: Scale, value: number): number {
  return !log && Math.abs(value) < 1e-10 * (high - low) ? 0 : value;
}

export function marksOf({ range: [low, high], log, marks }: Scale): number[] {
  if (marks) return marks;
  if (!log) return ticks(low, high, 5.2).map(({ value }) => value);
  const decades = Math.round(Math.log10(high / low));
  const stride = Math.ceil(decades / 4);
  return Array.from(
    { length: Math.floor(decades / stride) + 1 },
    (_, index) => high / 10 ** (stride * index),
  ).reverse();
}
