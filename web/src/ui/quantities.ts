/** What the diagnostics are called, and how each is best plotted. */

import type { CaseInfo } from "../engine/api";
import type { Pair } from "../geometry";
import type { History } from "../run/history";
import type { Scales } from "../run/scales";

type Values = (number | null)[];

export interface Curve {
  label: string;
  /** One for each row of the history. */
  values(): Values;
}

export interface Quantity {
  title: string;
  caption?: string;
  curves: Curve[];
  theory: CaseInfo["theory"];
  /** The limits of a logarithmic axis, or a function from the data's limits to those of a linear one. */
  range: Pair | ((low: number, high: number) => Pair);
}

/** An axis spans at least this share of the quantity's size, so that one that is conserved looks so. */
const LEAST_SPAN = 0.05;
const SMALLEST_DRIFT = 1e-9;

/** Everything that can be plotted, by column name; the drift of the invariants is under "drift". */
export function quantities(info: CaseInfo, columns: string[], history: History, scales: Scales): Map<string, Quantity> {
  const all = new Map([["drift", drift(info, history, scales)]]);
  for (const column of columns.filter((name) => name !== "time" && name !== "step")) {
    all.set(column, {
      title: titleOf(column),
      curves: [{ label: column, values: () => history.column(column) }],
      theory: info.theory.filter((curve) => curve.column === column),
      range(low, high) {
        const size = Math.max(Math.abs(low), Math.abs(high), sizeOf(column, scales)) || 1;
        const half = 0.56 * Math.max(high - low, LEAST_SPAN * size);
        const bottom = (low + high) / 2 - half;
        return [low >= 0 && high > 0 && sizeOf(column, scales) === 0 ? Math.max(0, bottom) : bottom, bottom + 2 * half];
      },
    });
  }
  return all;
}

function titleOf(column: string): string {
  const words = column.replaceAll("_", " ").replace(/^probe(\d+)/, "probe $1,");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The natural size of a column whose value may be zero, by symmetry or by the choice of origin. */
function sizeOf(column: string, { circulation, length }: Scales): number {
  if (column === "circulation") return circulation;
  if (column === "angular_impulse") return circulation * length ** 2;
  if (column.startsWith("impulse")) return circulation * length;
  if (column.startsWith("centroid")) return length;
  if (column.startsWith("probe")) return circulation / (2 * Math.PI * length);
  return 0;
}

function drift({ periods }: CaseInfo, history: History, scales: Scales): Quantity {
  // The largest change so far, because rounding error would otherwise scribble across a logarithmic axis.
  const curve = (label: string, columns: string[], size: () => number): Curve => ({
    label,
    values() {
      const series = columns.map((name) => history.column(name));
      const scale = size();
      let largest = 0;
      return history.times.map((_, row) => {
        const change = Math.hypot(...series.map((values) => (values[row] ?? 0) - (values[0] ?? 0)));
        largest = Math.max(largest, change / scale || 0);
        return largest;
      });
    },
  });
  // A moment along a periodic axis jumps whenever vorticity wraps around.
  const impulses = [periods[1] ? [] : ["impulse_x"], periods[0] ? [] : ["impulse_y"]].flat();
  const curves = [
    curve("energy", ["energy"], () => Math.abs(history.column("energy")[0] ?? 1)),
    curve("circulation", ["circulation"], () => scales.circulation),
    ...(impulses.length > 0 ? [curve("impulse", impulses, () => scales.circulation * scales.length)] : []),
  ];
  return {
    title: "Drift of the invariants",
    caption: "Largest relative change so far. With viscosity, energy is meant to fall.",
    curves,
    theory: [],
    range: [SMALLEST_DRIFT, 1],
  };
}
