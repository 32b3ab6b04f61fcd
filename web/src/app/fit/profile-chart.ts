import { html, svg } from "../../dom";
import type { Annulus } from "../../engine/wake";
import { ticks } from "../../format";
import type { Pair } from "../../geometry";
import { linearScale, place } from "../../ui/plot-scale";
import { ellipse, polyline } from "../../ui/svg-path";

const [WIDTH, HEIGHT] = [340, 170];
const [LEFT, RIGHT, TOP, BOTTOM] = [46, 332, 8, 148];

type Column = Exclude<keyof Annulus, "radius">;

export interface Profile {
  title: string;
  /** Drawn as dots, with bars of the `scatter`. */
  measured: Column;
  scatter?: Column;
  /** Each with its label. */
  curves: [Column, string][];
}

/** Measured and fitted values against the distance from a vortex's centre. */
export function profileChart(rings: Annulus[], { title, measured, scatter, curves }: Profile): HTMLElement {
  const points = (column: Column) =>
    rings.flatMap((ring): Pair[] => (ring[column] === undefined ? [] : [[ring.radius, ring[column]]]));
  const bars = rings.flatMap((ring): Pair[][] => {
    const [value, half] = [ring[measured], scatter && ring[scatter]];
    return value === undefined || !half ? [] : [[-half, half].map((side) => [ring.radius, value + side])];
  });
  const all = [...points(measured), ...bars.flat(), ...curves.flatMap(([column]) => points(column))];
  const scale = linearScale([...all.map(([, value]) => value), ...(scatter ? [0] : [])], 1e-30);
  const reach = 1.02 * (rings.at(-1)?.radius ?? 1);
  const toPixel = ([radius, value]: Pair): Pair => [
    LEFT + ((RIGHT - LEFT) * radius) / reach,
    BOTTOM - (BOTTOM - TOP) * place(scale, value),
  ];
  const path = (kind: string, d: string) => svg("path", { class: kind, d });

  const chart = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${title} against radius` });
  for (const { value, label } of ticks(...scale.range, 5)) {
    const [, y] = toPixel([0, value]);
    chart.append(
      path("rule", `M${LEFT} ${y}H${RIGHT}`),
      svg("text", { x: LEFT - 5, y: y + 4, "text-anchor": "end" }, label),
    );
  }
  for (const { value, label } of ticks(0, reach, 7)) {
    const [x] = toPixel([value, 0]);
    chart.append(
      path("rule", `M${x} ${TOP}V${BOTTOM}`),
      svg("text", { x, y: HEIGHT - 7, "text-anchor": "middle" }, label),
    );
  }
  chart.append(
    path("scatter", bars.map((bar) => polyline(bar.map(toPixel))).join("")),
    ...curves.map(([column], index) => path(`fitted curve-${index}`, polyline(points(column).map(toPixel)))),
    path(
      "measured",
      points(measured)
        .map((point) => ellipse(toPixel(point), [2, 2]))
        .join(""),
    ),
  );
  const keys = curves.map(([, label], index) => html("span", { class: `curve-${index}` }, `— ${label}`));
  const caption = html(
    "figcaption",
    {},
    html("strong", {}, `${title} against radius`),
    html("span", {}, "• measured"),
    ...keys,
  );
  return html("figure", {}, caption, chart);
}
