import { html, svg } from "../dom";
import type { Mode } from "../engine/api";
import { formatNumber } from "../format";
import { marksOf, place, type Scale } from "./plot-scale";

const HEIGHT = 112;
const [LEFT, RIGHT, TOP, BOTTOM] = [44, 8, 14, 20];

export interface Trace {
  /** Of one symmetry, by rising wavelength. */
  modes: Mode[];
  /** Undefined where the curve has a gap. */
  value(mode: Mode): number | undefined;
  colour: string;
}

export interface Spectrum {
  title: string;
  traces: Trace[];
  scale: Scale;
  /** A larger change between neighbours is a wrap, and is not joined. */
  largestJump?: number;
}

/** What the charts of one analysis share. */
export interface Backdrop {
  width: number;
  wavelengths: Scale;
  peaks: Mode[];
  own?: { wavelength: number; label: string };
}

/** A property of bending modes against wavelength. The peaks are dots, and antisymmetric modes are dashed. */
export function spectrumChart(
  { title, traces, scale, largestJump = Infinity }: Spectrum,
  backdrop: Backdrop,
): HTMLElement {
  const { width, wavelengths, peaks, own } = backdrop;
  const [right, bottom] = [width - RIGHT, HEIGHT - BOTTOM];
  const toX = (wavelength: number) => LEFT + place(wavelengths, wavelength) * (right - LEFT);
  const toY = (value: number) => bottom - place(scale, value) * (bottom - TOP);
  const chart = svg("svg", { width, height: HEIGHT, role: "img", "aria-label": `${title} against wavelength` });
  const rule = (d: string, kind: string, label: string, x: number, y: number, anchor: string) =>
    chart.append(svg("path", { class: kind, d }), svg("text", { class: kind, x, y, "text-anchor": anchor }, label));

  for (const value of marksOf(scale))
    rule(`M${LEFT} ${toY(value)}H${right}`, "rule", formatNumber(value), LEFT - 5, toY(value) + 4, "end");
  for (const value of marksOf(wavelengths))
    rule(`M${toX(value)} ${TOP}V${bottom}`, "rule", formatNumber(value), toX(value), HEIGHT - 5, "middle");
  if (own) {
    const x = toX(own.wavelength);
    rule(`M${x} ${TOP - 2}V${bottom}`, "own", own.label, x, TOP - 5, x > right - 40 ? "end" : "middle");
  }

  for (const { modes, value, colour } of traces) {
    let [d, previous]: [string, number | undefined] = ["", undefined];
    for (const mode of modes) {
      const now = value(mode);
      if (now !== undefined) {
        const [cx, cy] = [toX(mode.wavelength), toY(now)];
        d += `${previous !== undefined && Math.abs(now - previous) <= largestJump ? "L" : "M"}${cx} ${cy}`;
        if (peaks.includes(mode)) chart.append(svg("circle", { cx, cy, r: 3, fill: colour }));
      }
      previous = now;
    }
    chart.append(svg("path", { class: `trace ${modes[0]?.symmetry ?? ""}`, d, stroke: colour }));
  }
  return html("figure", { class: "plot" }, html("figcaption", {}, title), chart);
}
