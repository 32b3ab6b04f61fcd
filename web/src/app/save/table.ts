/** The diagnostics that the page shows, as CSV. */

import { DRIFT } from "../../engine/generated/types";
import type { Diagnostics } from "../../run/diagnostics";
import { columnOf } from "../../ui/plots/curves";

type Cells = Map<string, number | string | undefined>;

/** The rows of a run, each with the drift that its plot has at that time. */
function rowsOf({ catalogue, rows, plotData }: Diagnostics): Cells[] {
  const curves = catalogue.quantities.find(({ name }) => name === DRIFT)?.curves ?? [];
  const drifts = plotData
    ? curves.map(({ label, column }) => [`${DRIFT}_${label}`, columnOf(plotData, column)] as const)
    : [];
  // The plots have points between the rows, and lack some rows of a very long run.
  const points = new Map((plotData ? columnOf(plotData, 0) : []).map((time, point) => [time, point]));
  return rows.map((row) => {
    const point = points.get(row[0] as number) ?? -1;
    const own = catalogue.columns.map((name, at) => [name, row[at]] as const);
    return new Map([...own, ...drifts.map(([name, values]) => [name, values[point]] as const)]);
  });
}

/** With several runs, a first column `run` has their names, and a cell is empty where a run lacks that column. */
export function csvOf(runs: [name: string, Diagnostics][]): string {
  const tables = runs.map(([name, diagnostics]) =>
    rowsOf(diagnostics).map((cells): Cells => (runs.length > 1 ? new Map([["run", name], ...cells]) : cells)),
  );
  const columns = [...new Set(tables.flatMap(([first]) => [...(first?.keys() ?? [])]))];
  const write = (value: number | string | undefined) =>
    value === undefined || Number.isNaN(value) ? "" : String(value);
  const lines = tables.flat().map((cells) => columns.map((name) => write(cells.get(name))));
  // A recording may name its columns anything, and a spreadsheet would run a name that starts like a formula.
  return [columns.map((name) => name.replace(/\W/g, "_")), ...lines].map((line) => `${line.join()}\n`).join("");
}
