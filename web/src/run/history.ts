const MOST_ROWS = 2000;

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

  /** Keeps rows evenly spread in time, so that the start of a long run is not thinned again and again. */
  #thin(): void {
    const { times } = this;
    const gap = (2 * (times.at(-1) ?? 0)) / MOST_ROWS;
    const keep = times.map((time, row) => Math.floor(time / gap) !== Math.floor((times[row - 1] ?? -gap) / gap));
    for (const [name, values] of this.#columns) {
      this.#columns.set(
        name,
        values.filter((_, row) => keep[row]),
      );
    }
  }
}
