import { ticks } from "d3-array";
import { html } from "../../dom";
import { formatNumber } from "../../format";
import type { Abscissa } from "./abscissa";
import type { Curve } from "./chart";
import { interpolate } from "./curves";

const ROWS = 20;

/** A table of a plot's curves at round times, and at the latest. */
export function plotTable(
  title: string,
  curves: [label: string, Curve][],
  end: number,
  abscissa: Abscissa,
): HTMLElement {
  const { name, factor } = abscissa;
  const latest = curves[0]?.[1].x.at(-1) ?? 0;
  const round = ticks(0, end * factor, ROWS).map((value) => value / factor);
  const rows = [...round.filter((time) => time < latest * (1 - 1e-9)), latest].map((time) => {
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
