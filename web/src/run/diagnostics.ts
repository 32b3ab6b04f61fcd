import type { PlotCatalogue, PlotData } from "../engine/generated/types";
import type { Frame } from "../engine/protocol";

/** The diagnostics of one run, as far as its frames have brought them. */
export class Diagnostics {
  /** The rows of `diagnostics.csv`, and one for the present if that lies between two. */
  readonly rows: Float64Array[] = [];
  /** The points of the plots, which also have the drift. */
  plotData: PlotData | undefined;

  constructor(readonly catalogue: PlotCatalogue) {}

  take({ rows, plotData }: Frame): void {
    this.plotData = plotData ?? this.plotData;
    if (!rows) return;
    this.rows.length = rows.from;
    for (const row of rows.values) this.rows.push(row);
  }

  byColumn(): Record<string, number[]> {
    const { columns } = this.catalogue;
    return Object.fromEntries(columns.map((name, at) => [name, this.rows.map((row) => row[at] as number)]));
  }
}
