import { ticks } from "d3-array";
import { html } from "../../dom";
import { formatNumber } from "../../format";
import type { Abscissa } from "./abscissa";
import type { Curve } from "./chart";
import { interpolate } from "./curves";

const ROWS = 20;

/** A table of a plot's curves at round times, and at the latest time of each run. */
export function plotTable(
  title: string,
  runs: [label: string, Curve][],
  theory: [label: string, Curve][],
  end: number,
  abscissa: Abscissa,
): HTMLElement {
  const { name, factor } = abscissa;
  const [curves, latest] = [[...runs, ...theory], runs.map(([, { x }]) => x.at(-1) ?? 0)];
  const round = ticks(0, end * factor, ROWS).map((value) => value / factor);
  const isWanted = (time: number) =>
    time < Math.max(...latest) && latest.every((at) => Math.abs(time - at) > 1e-9 * at);
  const times = [...new Set([...round.filter(isWanted), ...latest])].sort((a, b) => a - b);
  const rows = times.map((time) => {
    const cells = curves.map(([, curve]) => {
      const value = interpolate(curve, time);
      return html("td", {}, value === undefined ? "–" : formatNumber(value, 4));
    });
    return html("tr", {}, html("th", { scope: "row" }, formatNumber(time * factor, 4)), ...cells);
  });
  const headings = [name, ...curves.map(([label]) => label)].map((label) => html("th", { scope: "col" }, label));
  return html(
    "table",
    { "aria-label": `${title} against ${name}` },
    html("thead", {}, html("tr", {}, ...headings)),
    html("tbody", {}, ...rows),
  );
}
