import uPlot from "uplot";
import { html, setText } from "../dom";
import { formatNumber, ticks } from "../format";
import { iconButton } from "./icons";
import type { Quantity } from "./quantities";

const HEIGHT = 108;
const FONT = "11px Inter, system-ui, sans-serif";

/** One quantity against time. It gives the latest values, or those under the pointer. */
export class Plot {
  readonly element: HTMLElement;
  readonly #quantity: Quantity;
  readonly #chart: uPlot;
  readonly #readouts: HTMLElement[];
  readonly #cursorTime = html("span", { class: "cursor-time" });
  #times: number[] = [];
  #values: (number | null)[][] = [];

  /** `styled` is an element in the document from which the theme's colours can be read. */
  constructor(quantity: Quantity, end: number, styled: Element, remove: () => void) {
    const { title, caption, curves, theory, range } = quantity;
    this.#quantity = quantity;
    this.#readouts = curves.map(() => html("span", { class: "readout" }));
    const keys = curves.map(({ label }, index) =>
      html("li", { class: `curve-${index}` }, label, this.#readouts[index] ?? ""),
    );
    // A lone curve needs no key, and has its value beside the title.
    const lone = keys.length === 1;
    const holder = html("div", { role: "img", "aria-label": `${title} against time` });
    const close = iconButton("close", `Remove the plot: ${title}`, remove);
    this.element = html(
      "figure",
      { class: "plot" },
      html("figcaption", {}, title, this.#cursorTime, ...(lone ? this.#readouts : []), close),
      holder,
      html(
        "ul",
        { class: "legend" },
        ...(lone ? [] : keys),
        ...theory.map(({ label }) => html("li", { class: "theory" }, label)),
      ),
      caption ? html("p", {}, caption) : "",
    );

    const colour = (name: string) => () => getComputedStyle(styled).getPropertyValue(name);
    const axis = { stroke: colour("--muted"), font: FONT, grid: { stroke: colour("--line"), width: 1 }, gap: 4 };
    const line = { points: { show: false }, spanGaps: true };
    const roundSplits = (most: number) => (_: uPlot, __: number, low: number, high: number) =>
      ticks(low, high, most).map(({ value }) => value);
    const labels = (_: uPlot, splits: number[]) => splits.map((value) => formatNumber(value, 6));
    const isLog = Array.isArray(range);
    const options: uPlot.Options = {
      width: 0,
      height: HEIGHT,
      padding: [8, 12, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: {
        x: { time: false, range: [0, end] },
        y: isLog ? { distr: 3, range } : { range: (_, low, high) => range(low ?? 0, high ?? 0) },
      },
      axes: [
        { ...axis, ticks: { show: false }, size: 22, splits: roundSplits(6), values: labels },
        {
          ...axis,
          ticks: { show: false },
          size: 52,
          splits: isLog ? () => everyThirdDecade(range) : roundSplits(4.5),
          filter: (_, splits) => splits,
          values: labels,
        },
      ],
      series: [
        {},
        ...curves.map((_, index) => ({ ...line, stroke: colour(`--curve-${index}`), width: 2 })),
        ...theory.map(() => ({ ...line, stroke: colour("--text"), width: 1, dash: [4, 4] })),
      ],
      hooks: { setCursor: [(chart) => this.#showValues(chart)] },
    };
    this.#chart = new uPlot(options, [[]], holder);
  }

  update(times: number[], width: number): void {
    const { curves, theory, range } = this.#quantity;
    this.#times = times;
    this.#values = curves.map((curve) => curve.values());
    const drawn = Array.isArray(range)
      ? this.#values.map((values) => values.map((value) => Math.max(value ?? 0, range[0])))
      : this.#values;
    const tables = [[times, ...drawn], ...theory.map((curve) => [curve.times, curve.values])] as uPlot.AlignedData[];
    if (width !== this.#chart.width) this.#chart.setSize({ width, height: HEIGHT });
    this.#chart.setData(uPlot.join(tables));
    this.#showValues(this.#chart);
  }

  destroy(): void {
    this.#chart.destroy();
    this.element.remove();
  }

  #showValues(chart: uPlot): void {
    const { left = -1 } = chart.cursor;
    const time = left >= 0 ? chart.posToVal(left, "x") : Infinity;
    const row = this.#times.findLastIndex((rowTime) => rowTime <= time);
    const digits = Array.isArray(this.#quantity.range) ? 2 : 5;
    this.#readouts.forEach((readout, index) => {
      const value = this.#values[index]?.[row];
      setText(readout, typeof value === "number" ? formatNumber(value, digits) : "–");
    });
    setText(this.#cursorTime, left >= 0 ? `t = ${formatNumber(this.#times[row] ?? 0, 3)}` : "");
  }
}

function everyThirdDecade([low, high]: [number, number]): number[] {
  return Array.from({ length: Math.round(Math.log10(high / low) / 3) + 1 }, (_, index) => low * 1000 ** index);
}
