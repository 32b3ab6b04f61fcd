import { ADDED } from "../engine/protocol";

const MOST_ROWS = 2000;

/** Which `times` to keep, about `count` of them. Evenly spread, or a run's start would be thinned again and again. */
export function evenlySpread(times: number[], count: number): boolean[] {
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const slots = times.map((time) => Math.floor((count * (time - first)) / (last - first)));
  return slots.map((slot, index) => slot !== slots[index - 1]);
}

/** Between the rows on either side of `time`, if there are any. */
export function interpolate(times: number[], values: (number | null)[], time: number): number | undefined {
  const row = times.findLastIndex((rowTime) => rowTime <= time);
  const [from, to, start = 0, end = 0] = [values[row], values[row + 1], times[row], times[row + 1]];
  if (start === time) return from ?? undefined;
  if (typeof from !== "number" || typeof to !== "number") return undefined;
  return from + ((to - from) * (time - start)) / (end - start);
}

/** The diagnostics of a run so far, by column. A value that is not finite is a gap. */
export class History {
  readonly #columns: Map<string, (number | null)[]>;

  constructor(names: string[]) {
    this.#columns = new Map(names.map((name) => [name, []]));
  }

  get times(): number[] {
    return this.column("time") as number[];
  }

  /** Whether the user has added vortices, so that the flow is no longer the case's. */
  get hasAdditions(): boolean {
    return Boolean(this.column(ADDED).at(-1));
  }

  column(name: string): (number | null)[] {
    return this.#columns.get(name) ?? [];
  }

  toRecord(): Record<string, number[]> {
    const columns = [...this.#columns].filter(([name]) => name !== ADDED);
    return Object.fromEntries(columns.map(([name, values]) => [name, values.map((value) => value ?? Number.NaN)]));
  }

  append(row: Float64Array): void {
    if (this.times.length >= MOST_ROWS) this.#thin();
    [...this.#columns.values()].forEach((values, index) => {
      const value = row[index];
      values.push(value !== undefined && Number.isFinite(value) ? value : null);
    });
  }

  #thin(): void {
    const keep = evenlySpread(this.times, MOST_ROWS / 2);
    for (const [name, values] of this.#columns) {
      this.#columns.set(
        name,
        values.filter((_, row) => keep[row]),
      );
    }
  }
}
