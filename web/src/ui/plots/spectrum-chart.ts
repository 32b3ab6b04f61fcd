import { html } from "../../dom";
import type { Mode } from "../../engine/generated/types";
import type { Theme } from "../theme";
import { type AxisRange, Chart, type Curve } from "./chart";

const HEIGHT = 112;

export interface Trace {
  /** The modes of one symmetry, by rising wavelength. */
  modes: Mode[];
  /** The value for each mode. A null is a gap. */
  values: Curve["y"];
  colour: string;
}

export interface Spectrum {
  title: string;
  traces: Trace[];
  range: AxisRange;
}

/** What the charts of one analysis share. */
export interface SpectrumContext {
  wavelengths: AxisRange;
  peaks: Mode[];
  /** The case's own wavelengths, or its period. */
  rules: Parameters<Chart["rule"]>[0];
  theme: Theme;
  signal: AbortSignal;
}

/** Plots a property of bending modes against wavelength. The peaks are dots, and antisymmetric modes are dashed. */
export function spectrumChart({ title, traces, range }: Spectrum, context: SpectrumContext): HTMLElement {
  const { wavelengths, peaks, rules, theme, signal } = context;
  const styles = traces.flatMap(({ modes, colour }) => [
    { colour, width: 1.6, dash: modes[0]?.symmetry === "antisymmetric" ? [4, 3] : undefined },
    { colour, dots: 6 },
  ]);
  const curves = traces.flatMap(({ modes, values }) => {
    const x = modes.map(({ wavelength }) => wavelength);
    const atPeaks = values.map((value, index) => (peaks.includes(modes[index] as Mode) ? value : null));
    return [values, atPeaks].map((y) => ({ x, y }));
  });
  const chart = new Chart({ label: `${title} against wavelength`, height: HEIGHT, curves: styles }, theme, signal);
  chart.draw(wavelengths, range, curves);
  chart.rule(rules);
  return html("figure", { class: "plot" }, html("figcaption", {}, title), chart.element);
}
