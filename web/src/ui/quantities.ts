/** What the diagnostics are called, and how each is best plotted. */

import { type CaseInfo, hasWalls, kindOf } from "../engine/api";
import { ADDED, type Opened } from "../engine/protocol";
import type { History } from "../run/history";
import type { Scales } from "../run/scales";
import { AXES } from "../space";
import { limits, linearScale, logScale, type Scale } from "./plot-scale";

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
  /** The axis for these simulated and predicted values. */
  scale(values: number[], predicted: number[]): Scale;
  /** What to draw, if not the values themselves. */
  redraw?(values: Values): Values;
  /** Whether its first values may be huge, and are to be left off the axis. */
  startsWithSpike?: boolean;
  digits?: number;
}

const SMALLEST_DRIFT = 1e-9;
/** A wave that grows by this factor gets a logarithmic axis. */
const LOG_GROWTH = 15;
/** A wave smaller than this share of the flow is rounding error. */
const SMALLEST_WAVE = 1e-12;
/** A logarithmic axis of energies or errors reaches this far below their largest. */
const LOG_DEPTH = 1e-12;
/** An angle is drawn this far past 0 or 180 before it wraps, so that one that stays there is a line. */
const ANGLE_OVERRUN = 8;

const CAPTIONS: Record<string, string> = {
  multipole_error:
    "Relative error of the velocity, measured at sample particles. It is 0 while they are summed directly.",
  multipole_bound: "Root-sum-square of the error bounds, relative to the velocity.",
  dropped: "The share of the summed |strength| that has been dropped so far as weak particles.",
  separation_low: "The x at which the longest reversed flow along the bottom wall starts.",
  reattachment_low: "The x at which the longest reversed flow along the bottom wall ends.",
  separation_high: "The x at which the longest reversed flow along the top wall starts.",
  reattachment_high: "The x at which the longest reversed flow along the top wall ends.",
  rolling_moment: "At the worst place in the wake.",
  hazard_circulation: "Round the stronger vortex, in the worst cross-section.",
  least_spacing: "Between the two vortices. It is 0 once they have linked.",
};
/** Titles that do not follow from the column's name. */
const TITLES: Record<string, string> = {
  rolling_moment: "Rolling-moment coefficient",
  rolling_moment_mean: "Rolling moment, mean along the wake",
  hazard_circulation_mean: "Averaged circulation, mean along the wake",
  left_y: "Left vortex, sideways",
  right_y: "Right vortex, sideways",
  left_z: "Left vortex, height",
  right_z: "Right vortex, height",
  left_circulation: "Circulation of the left side",
  right_circulation: "Circulation of the right side",
};
/** What a wall's sudden start makes all but infinite, or leaves without meaning. */
const SPIKED = /^(force_.|(drag|lift)_coefficient|enstrophy|peak_vorticity|(separation|reattachment)_.+)$/;

/** Everything that can be plotted, by column name; the drift of the invariants is under "drift". */
export function quantities(opened: Opened, history: History, scales: Scales): Map<string, Quantity> {
  const isWalled = hasWalls(opened.info);
  // Walls make vorticity and push on the flow, so that nothing is invariant. Stages report at their hand-overs.
  const { stages, follower } = opened.info;
  const titles: typeof TITLES = {
    ...TITLES,
    hazard_circulation: `Circulation, averaged over radii ${follower?.radii.join(" to ")}`,
  };
  const all = new Map(isWalled || stages.length > 0 ? [] : [["drift", drift(opened, history, scales)]]);
  for (const column of opened.columns.filter((name) => !["time", "step", "stage", "distance", ADDED].includes(name))) {
    all.set(column, {
      title: titles[column] ?? titleOf(column),
      caption: CAPTIONS[column],
      curves: [{ label: column, values: () => history.column(column) }],
      theory: opened.info.theory.filter((curve) => curve.column === column),
      startsWithSpike: isWalled && SPIKED.test(column),
      ...looksOf(column, history, scales),
    });
  }
  return all;
}

function looksOf(column: string, history: History, scales: Scales): Pick<Quantity, "scale" | "redraw" | "digits"> {
  if (/^filament\d+_angle$/.test(column)) {
    return {
      scale: () => ({ range: [-ANGLE_OVERRUN, 180 + ANGLE_OVERRUN], marks: [0, 45, 90, 135, 180] }),
      redraw: breakAtWraps,
      digits: 4,
    };
  }
  if (/^filament\d+_(amplitude|mode\d+)$/.test(column)) {
    return { scale: (values, predicted) => waveScale(values, predicted, scales.length), digits: 4 };
  }
  if (/^(energy_mode\d+|divergence|multipole_(error|bound))$/.test(column)) {
    return { scale: (values, predicted) => decadesScale([...values, ...predicted]), digits: 3 };
  }
  if (/^(rolling_moment|hazard_circulation|peak_swirl|least_spacing)/.test(column)) {
    return { scale: (values) => linearScale([0, ...values], 0), digits: 3 };
  }
  if (column.startsWith("force_")) {
    // A component that is zero by symmetry is judged against the whole force.
    const force = () => Math.hypot(...[..."xyz"].map((axis) => history.column(`force_${axis}`).at(-1) ?? 0));
    return { scale: (values, predicted) => linearScale([...values, ...predicted], force()), digits: 4 };
  }
  return { scale: (values, predicted) => linearScale([...values, ...predicted], sizeOf(column, scales)) };
}

function decadesScale(values: number[]): Scale {
  const largest = limits(values)[1];
  return largest > 0 ? logScale(values.filter((value) => value > LOG_DEPTH * largest)) : linearScale(values, 0);
}

function waveScale(values: number[], predicted: number[], length: number): Scale {
  const noise = SMALLEST_WAVE * length;
  const all = [...values, ...predicted].filter((value) => value > noise);
  if (limits(all)[1] > LOG_GROWTH * Math.max(values[0] ?? 0, noise)) return logScale(all);
  // Theory goes on growing where the run does not.
  const ceiling = 2 * limits(values)[1];
  return linearScale([0, 1000 * noise, ...values, ...predicted.filter((value) => value < ceiling)], 0);
}

function breakAtWraps(angles: Values): Values {
  let previous: number | null = null;
  return angles.map((angle) => {
    const nearest = angle === null || previous === null ? angle : angle + 180 * Math.round((previous - angle) / 180);
    previous = nearest !== null && Math.abs(nearest - 90) <= 90 + ANGLE_OVERRUN ? nearest : null;
    return previous;
  });
}

function titleOf(column: string): string {
  const words = column
    .replaceAll("_", " ")
    .replace(/^(probe|filament)(\d+)/, "$1 $2,")
    .replace(/^energy mode/, "energy in mode")
    .replace(/^transverse energy(\d+)/, "transverse energy, plane $1")
    .replace(/^mean flow energy/, "energy of the mean flow")
    .replace(/^divergence/, "relative divergence of vorticity")
    .replace(/^effective viscosity error/, "relative error of effective viscosity")
    .replace(/^multipole error/, "error of the multipole sum")
    .replace(/^multipole bound/, "error bound of the multipole sum")
    .replace(/^dropped/, "strength dropped")
    .replace(/^force (.)$/, "force along $1")
    .replace(/^(separation|reattachment) low/, "$1, bottom wall")
    .replace(/^(separation|reattachment) high/, "$1, top wall")
    .replace(/mode(\d+)/, "mode $1")
    .replace(/^min /, "least ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The natural size of a column whose value may be zero, by symmetry or by the choice of origin. */
function sizeOf(column: string, { circulation, length, depth }: Scales): number {
  if (column === "circulation") return circulation;
  if (column === "helicity") return circulation ** 2;
  if (column === "effective_viscosity_error" || column === "lift_coefficient") return 1;
  if (column === "angular_impulse") return circulation * length ** 2;
  if (column.startsWith("impulse")) return circulation * length * depth;
  if (/^(centroid|left|right|filament\d+)_[xyz]$/.test(column)) return length;
  if (column.startsWith("probe")) return circulation / (2 * Math.PI * length);
  return 0;
}

function drift({ info, frame }: Opened, history: History, scales: Scales): Quantity {
  const {
    periods,
    ground,
    freestream: [u, v, w],
  } = info;
  const kind = kindOf(info);
  const isPlane = kind === "plane";
  const at = (column: string, row: number) => history.column(column)[row] ?? 0;
  // A freestream carries the net circulation along, which changes the impulse at a known rate.
  const net = frame.filaments.reduce((sum, { circulation, period }) => sum + circulation * period, 0);
  const rates = (row: number): Record<string, number> =>
    isPlane
      ? { impulse_x: v * at("circulation", row), impulse_y: -u * at("circulation", row) }
      : { impulse_y: w * net, impulse_z: -v * net };

  // The largest change so far, because rounding error would otherwise scribble across a logarithmic axis.
  const curve = (label: string, columns: string[], size: (first: number) => number): Curve => ({
    label,
    values() {
      let [first, largest] = [0, 0];
      return history.times.map((time, row) => {
        // What added vortices bring is no error, so changes count from there.
        if (at(ADDED, row) !== at(ADDED, first)) first = row;
        const expected = (name: string) => at(name, first) + (rates(first)[name] ?? 0) * (time - at("time", first));
        const change = Math.hypot(...columns.map((name) => at(name, row) - expected(name)));
        largest = Math.max(largest, change / size(first) || 0);
        return largest;
      });
    },
  });
  // A moment along a periodic axis jumps whenever vorticity wraps around, and a ground pushes back.
  // A 3-D grid does not report its net circulation, so there the effect of a freestream is unknown.
  const isCarried = periods.some(Boolean) && info.freestream.some((speed, axis) => speed !== 0 && !periods[axis]);
  const kept = {
    plane: [!periods[1], !periods[0]],
    filaments: [true, true, ground === undefined],
    volume: AXES.map((axis) => !isCarried && AXES.some((other) => other !== axis && !periods[other])),
  }[kind];
  const impulses = ["impulse_x", "impulse_y", "impulse_z"].filter((_, axis) => kept[axis]);
  // The energy of open filaments has an arbitrary zero.
  const leastEnergy =
    frame.filaments.reduce((sum, { circulation, period }) => sum + circulation ** 2 * Math.abs(period), 0) /
    (4 * Math.PI);
  const curves = [
    curve("energy", ["energy"], (first) => Math.max(Math.abs(at("energy", first)), leastEnergy)),
    ...(isPlane ? [curve("circulation", ["circulation"], () => scales.circulation)] : []),
    ...(kind === "volume" ? [curve("helicity", ["helicity"], () => sizeOf("helicity", scales))] : []),
    ...(impulses.length > 0 ? [curve("impulse", impulses, () => sizeOf("impulse", scales))] : []),
  ];
  return {
    title: "Drift of the invariants",
    caption: `Largest relative change so far. With viscosity, energy is meant to fall${kind === "volume" ? " and helicity may change" : ""}.`,
    curves,
    theory: [],
    scale: () => ({ range: [SMALLEST_DRIFT, 1], log: true }),
    digits: 2,
  };
}
