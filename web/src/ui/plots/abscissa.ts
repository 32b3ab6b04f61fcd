import type { CaseInfo } from "../../engine/generated/types";

/** The horizontal axis of a plot: time, or a multiple of it. */
export interface Abscissa {
  name: string;
  symbol: string;
  factor: number;
  unit: string;
}

export const TIME: Abscissa = { name: "time", symbol: "t", factor: 1, unit: "" };

/** The distance behind the wing, if the case gives a flight speed. */
export function distanceBehind({ flightSpeed, hasAircraft }: CaseInfo): Abscissa | undefined {
  const [scale, unit] = hasAircraft ? [1e-3, " km"] : [1, ""];
  return flightSpeed ? { name: "distance", symbol: "x", factor: scale * flightSpeed, unit } : undefined;
}
