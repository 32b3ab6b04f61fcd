import { html } from "../dom";
import { formatNumber, ticks } from "../format";
import { interpolate } from "../run/history";
import type { Abscissa } from "./plot-scale";

const MOST_ROWS = 20;

export interface Series {
  label: string;
  times: number[];
  values: (number | null)[];
}

/** A plot's curves at round times, and at the latest. */
export function plotTable(title: string, series: Series[], end: number, abscissa: Abscissa): HTMLElement {
  const { name, factor } = abscissa;
  const latest = series[0]?.times.at(-1) ?? 0;
  const round = ticks(0, end * factor, MOST_ROWS).map(({ value }) => value / factor);
  const rows = [...round.filter((time) => time < latest * (1 - 1e-9)), latest].map((time) => {
    const cells = series.map(({ times, values }) => {
      const value = interpolate(times, values, time);
      return html("td", {}, value === undefined ? "–" : formatNumber(value, 4));
    });
    return html("tr", {}, html("th", { scope: "row" }, formatNumber(time * factor, 4)), ...cells);
  });
  const headings = [name, ...series.map(({ label }) => label)].map((label) => html("th", { scope: "col" }, label));
  return html(
    "table",
    { "aria-label": `${title} against ${name}` },
    html("thead", {}, html("tr", {}, ...headings)),
    html("tbody", {}, ...rows),
  );
}
