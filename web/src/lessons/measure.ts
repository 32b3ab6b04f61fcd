/** Reads an exercise's answer off the diagnostics of a run. */

type History = Record<string, number[]>;

interface Curve {
  times: number[];
  values: number[];
  at(time: number): number;
}

/** Each measure takes a curve, and the numbers that follow the column's name. */
const MEASURES: Record<string, (curve: Curve, ...numbers: number[]) => number> = {
  last: ({ values }) => values.at(-1) ?? Number.NaN,

  /** The ratio of the last value to the first. */
  ratio: ({ values }) => (values.at(-1) ?? Number.NaN) / (values[0] ?? Number.NaN),
  /** The loss from the first value to the last, in per cent. */
  loss: ({ values }) => 100 * (1 - (values.at(-1) ?? Number.NaN) / (values[0] ?? Number.NaN)),
  /** The gain from the first value to the last, in per cent. */
  gain: ({ values }) => 100 * ((values.at(-1) ?? Number.NaN) / (values[0] ?? Number.NaN) - 1),
  /** The mean rate at which it falls between two times. */
  fall: ({ at }, from = 0, to = 0) => (at(from) - at(to)) / (to - from),
  /** Its exponential rate between two times. */
  growth: ({ at }, from = 0, to = 0) => Math.log(at(to) / at(from)) / (to - from),
  /** The first time after `start` at which it passes through a level. */
  crossing({ times, values }, level = 0, start = 0) {
    const row = values.findIndex(
      (value, at) => (times[at - 1] ?? -1) >= start && value < level !== (values[at - 1] as number) < level,
    );
    const [from = Number.NaN, to = 0, before = 0, after = 0] = [
      times[row - 1],
      times[row],
      values[row - 1],
      values[row],
    ];
    return from + ((to - from) * (level - before)) / (after - before);
  },
};

export function isPerCent(recipe: string): boolean {
  return /^(loss|gain) /.test(recipe);
}

export function columnOf(recipe: string): string {
  return recipe.split(" ")[1] ?? "";
}

/** `recipe` is like `growth filament0_amplitude 2 6`. */
export function measure(recipe: string, history: History): number {
  const [kind = "", column = "", ...numbers] = recipe.split(" ");
  const [reduce, times, values] = [MEASURES[kind], history.time, history[column]];
  if (!reduce || !times || !values) throw new Error(`“${recipe}” names no measure, or no column of this run.`);
  const at = (time: number) => {
    if (time > (times.at(-1) ?? 0) * (1 + 1e-9)) return Number.NaN;
    const row = Math.min(
      times.findLastIndex((each) => each <= time),
      times.length - 2,
    );
    const [from = 0, to = 0, before = 0, after = 0] = [times[row], times[row + 1], values[row], values[row + 1]];
    return before + ((after - before) * (time - from)) / (to - from);
  };
  const value = reduce({ times, values, at }, ...numbers.map(Number));
  if (!Number.isFinite(value)) throw new Error(`This run has no value for “${recipe}”.`);
  return value;
}
