const MOST_ROWS = 2000;

/** Which `times` to keep, about `count` of them. Evenly spread, or a run's start would be thinned again and again. */
export function evenlySpread(times: number[], count: number): boolean[] {
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const slots = times.map((time) => Math.floor((count * (time - first)) / (last - first)));
  return slots.map((slot, index) => slot !== slots[index - 1]);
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

  column(name: string): (number | null)[] {
    return this.#columns.get(name) ?? [];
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
