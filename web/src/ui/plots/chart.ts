import uPlot from "uplot";
import { html } from "../../dom";
import { formatNumber } from "../../format";
import { clamp, type Pair } from "../../geometry";
import type { Theme } from "../theme";

const FONT = "11px Inter, system-ui, sans-serif";
/** The steps between the ticks of a logarithmic axis, in decades. */
const DECADES = [1, 2, 3, 4, 5, 10, 20, 50, 100, 200];
/** The steps of a linear axis, in units of the largest power of ten within its span. */
const STEPS = [0.1, 0.2, 0.5, 1, 2, 5];

export interface AxisRange {
  range: Pair;
  log?: boolean;
  /** The distance between ticks, if it is not to be a round number. */
  step?: number;
}

/** Points by rising x. A null is a gap. */
export interface Curve {
  x: number[];
  y: (number | null)[];
}

export interface CurveStyle {
  /** A CSS colour, which may be a variable of the theme. A curve without one only bounds the band. */
  colour?: string;
  width?: number;
  dash?: number[];
  alpha?: number;
  /** The diameter of the dots that stand in place of a line. */
  dots?: number;
}

export interface ChartStyle {
  /** The accessible name. */
  label: string;
  height: number;
  /** The label of the vertical axis. An empty one keeps its room, so that charts line up. */
  yLabel?: string;
  curves: CurveStyle[];
  /** The colour that fills the space between the first curve and the second, below it. */
  band?: string;
}

/**
 * A uPlot chart in the page's theme, as wide as its element. It lives until its signal is aborted.
 *
 * uPlot sees logarithms, or values divided by a power of ten. It draws no axis whose span is under 1e-17, as that of a
 * quantity at round-off is, and it cannot make an axis logarithmic during a run.
 */
export class Chart {
  readonly element: HTMLElement;
  readonly #plot: uPlot;
  readonly #rules = html("div");
  #axes: [AxisRange, AxisRange] = [{ range: [0, 1] }, { range: [0, 1] }];

  /** `pointed` is called when the pointer moves over the chart, or leaves it. */
  constructor(style: ChartStyle, theme: Theme, signal: AbortSignal, pointed?: () => void) {
    const { label, height, yLabel, curves, band } = style;
    // A variable holds the colours of both themes, and only its use on an element chooses one.
    const swatch = html("span", { hidden: "" });
    const resolved = (colour: string) => () => {
      swatch.style.color = colour;
      return getComputedStyle(swatch).color;
    };
    const scale = (index: 0 | 1): uPlot.Scale => ({
      time: false,
      range: () => this.#axes[index].range.map(toChart(this.#axes[index])) as Pair,
    });
    const axis = (index: 0 | 1): uPlot.Axis => ({
      stroke: resolved("var(--muted)"),
      font: FONT,
      gap: 4,
      grid: { stroke: resolved("var(--line)"), width: 1 },
      ticks: { show: false },
      incrs: () => stepsOf(this.#axes[index]),
      values: (_, ticks) => ticks.map((tick) => formatNumber(fromChart(this.#axes[index], tick), 6)),
    });
    const series = ({ colour, dots, width = 2, dash, alpha = 1 }: CurveStyle): uPlot.Series => {
      const stroke = colour && resolved(colour);
      const points = { show: dots !== undefined, size: dots, fill: stroke };
      return { stroke, width: dots ? 0 : width, dash, alpha, points };
    };
    const options: uPlot.Options = {
      width: 0,
      height,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { show: pointed !== undefined, y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: { x: scale(0), y: scale(1) },
      axes: [
        { ...axis(0), size: 22, space: 40 },
        { ...axis(1), size: 48, space: 15, label: yLabel, labelFont: FONT, labelSize: 14 },
      ],
      series: [{}, ...curves.map(series)],
      bands: band ? [{ series: [1, 2], fill: () => resolved(band)().replace(")", ", 0.25)") }] : [],
      hooks: { setCursor: [() => pointed?.()] },
    };
    this.element = html("div", { class: "chart", role: "img", "aria-label": label }, swatch);
    const plot = new uPlot(options, [[]], this.element);
    this.#plot = plot;
    plot.over.append(this.#rules);

    const observer = new ResizeObserver(() => plot.setSize({ width: this.element.clientWidth, height }));
    observer.observe(this.element);
    theme.onChange(() => plot.redraw(), signal);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      plot.destroy();
    });
  }

  /** The x under the pointer, if that is over the chart. */
  get pointerX(): number | undefined {
    const { left = -1 } = this.#plot.cursor;
    return left >= 0 ? fromChart(this.#axes[0], this.#plot.posToVal(left, "x")) : undefined;
  }

  /** Takes one curve for each of the styles. */
  draw(x: AxisRange, y: AxisRange, curves: Curve[]): void {
    this.#axes = [x, y];
    const [toX, toY] = [toChart(x), toChart(y)];
    const tables = curves.map((curve) => [
      curve.x.map(toX),
      curve.y.map((value) => (value === null ? null : toY(value))),
    ]);
    this.#plot.setData(uPlot.join(tables as uPlot.AlignedData[]));
    // The labels may have changed although the range that uPlot sees has not.
    this.#plot.redraw(false, true);
  }

  /** Draws vertical lines over the curves, each with a CSS class and perhaps a label. */
  rule(lines: { x: number; kind: string; label?: string }[]): void {
    const toX = toChart(this.#axes[0]);
    const [left, right] = this.#axes[0].range.map(toX) as Pair;
    const line = ({ x, kind, label }: (typeof lines)[number]) => {
      const fraction = (toX(x) - left) / (right - left);
      const element = html("div", { class: `marker ${kind}` }, label ? html("span", {}, label) : "");
      element.classList.toggle("on-right", fraction > 0.5);
      element.style.left = `${100 * fraction}%`;
      return element;
    };
    this.#rules.replaceChildren(...lines.map(line));
  }
}

function unitOf({ range: [low, high], step }: AxisRange): number {
  return step ?? 10 ** Math.floor(Math.log10(high - low));
}

function stepsOf(axis: AxisRange): number[] {
  return axis.log ? DECADES : axis.step ? [1] : STEPS;
}

/** What is too small for a logarithmic axis rests on its floor. What is far off a linear one would overflow a canvas. */
function toChart(axis: AxisRange): (value: number) => number {
  const [[low, high], unit] = [axis.range, unitOf(axis)];
  if (axis.log) return (value) => Math.log10(Math.max(value, low));
  return (value) => clamp(value, low - 100 * (high - low), high + 100 * (high - low)) / unit;
}

function fromChart(axis: AxisRange, value: number): number {
  return axis.log ? 10 ** value : value * unitOf(axis);
}
