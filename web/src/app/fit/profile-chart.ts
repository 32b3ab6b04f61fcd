import { html } from "../../dom";
import type { Annulus, Fit } from "../../engine/generated/types";
import { Chart, type Curve } from "../../ui/plots/chart";
import { linearRange } from "../../ui/plots/ranges";
import type { Theme } from "../../ui/theme";

const HEIGHT = 170;

type Column = Exclude<keyof Annulus, "radius">;

export interface Profile {
  title: string;
  /** The column that is drawn as dots, in a band of the `scatter`. */
  measured: Column;
  scatter?: Column;
  /** The columns that are drawn as lines, each with its label. */
  fitted: [Column, string][];
}

export function withUnit(name: string, unit: string | undefined): string {
  return unit ? `${name} (${unit})` : name;
}

/** Plots measured and fitted values against the distance from a vortex's centre. */
export function profileChart(
  annuli: Annulus[],
  profile: Profile,
  fit: Fit,
  theme: Theme,
  signal: AbortSignal,
): HTMLElement {
  const { title, measured, scatter, fitted } = profile;
  const x = annuli.map(({ radius }) => radius);
  const curve = (column: Column): Curve => ({ x, y: annuli.map((annulus) => annulus[column] ?? null) });
  const edge = (sign: number): Curve => ({
    x,
    y: curve(measured).y.map((value, row) => value && value + sign * ((scatter && annuli[row]?.[scatter]) ?? 0)),
  });
  const curves = [edge(1), edge(-1), ...fitted.map(([column]) => curve(column)), curve(measured)];
  const styles = [
    {},
    {},
    ...fitted.map((_, n) => ({ colour: `var(--curve-${n})` })),
    { colour: "var(--text)", dots: 4 },
  ];
  const values = curves.flatMap(({ y }) => y).filter((value) => value !== null);

  const label = `${title} against radius`;
  const chart = new Chart({ label, height: HEIGHT, curves: styles, band: "var(--muted)" }, theme, signal);
  const range = linearRange([...values, ...(scatter ? [0] : [])], Number.MIN_VALUE);
  chart.draw({ range: [0, 1.02 * (x.at(-1) ?? 1)] }, range, curves);
  const keys = fitted.map(([, name], index) => html("span", { class: `curve-${index}` }, `— ${name}`));
  const dots = html("span", {}, scatter ? "• measured, ± scatter" : "• measured");
  const caption = `${withUnit(title, fit.velocity_unit)} against ${withUnit("radius", fit.length_unit)}`;
  return html("figure", {}, html("figcaption", {}, html("strong", {}, caption), dots, ...keys), chart.element);
}
