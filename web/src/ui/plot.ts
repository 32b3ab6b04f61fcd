import uPlot from "uplot";
import { html, setText } from "../dom";
import type { ColumnError } from "../engine/api";
import { formatNumber, ticks } from "../format";
import { interpolate } from "../run/history";
import type { Earlier } from "./comparison";
import { iconButton } from "./icons";
import { type Abscissa, marksOf, place, type Scale, withoutRoundOff, withoutSpike } from "./plot-scale";
import { plotTable } from "./plot-table";
import type { Quantity } from "./quantities";

const HEIGHT = 108;
const FONT = "11px Inter, system-ui, sans-serif";
/** An earlier run is a broad, pale band, which shows even where the present one lies on top of it. */
const BAND = { width: 6, alpha: 0.45 };

/** What is drawn beside a quantity: an earlier run, and the error that a convergence study found. */
interface Overlays {
  earlier?: Earlier;
  study?: ColumnError;
}

function describeError({ error, order }: ColumnError): string {
  if (error === undefined) return "No error estimate at the end";
  return `Error at the end ±${formatNumber(error, 2)}, ${order ? `order ${order.toFixed(1)}` : "no steady order"}`;
}

/** One quantity against time. It gives the values under the pointer, else the marked or the latest ones. */
export class Plot {
  readonly element: HTMLElement;
  readonly #quantity: Quantity;
  readonly #abscissa: Abscissa;
  readonly #dividers = html("div");
  readonly #earlier: { times: number[]; values: (number | null)[] }[];
  readonly #errors: { times: number[]; values: number[] } | undefined;
  readonly #earlierReadout = html("span", { class: "readout" });
  readonly #chart: uPlot;
  readonly #readouts: HTMLElement[];
  readonly #cursorTime = html("span", { class: "cursor-time" });
  readonly #marker = html("div", { class: "marker", hidden: "" });
  readonly #table = html("div", { class: "table", hidden: "" });
  #markedTime: number | undefined;
  #end = 1;
  #scale: Scale = { range: [0, 1] };
  #times: number[] = [];
  #values: (number | null)[][] = [];

  /** `styled` is a hidden element in the document, on which the theme's colours can be tried. */
  constructor(
    quantity: Quantity,
    { earlier, study }: Overlays,
    abscissa: Abscissa,
    styled: HTMLElement,
    remove: () => void,
  ) {
    const { title, caption, curves, theory } = quantity;
    [this.#quantity, this.#abscissa] = [quantity, abscissa];
    this.#readouts = curves.map(() => html("span", { class: "readout" }));
    const keys = curves.map(({ label }, index) =>
      html("li", { class: `curve-${index}` }, label, this.#readouts[index] ?? ""),
    );
    // A lone curve needs no key, and has its value beside the title.
    const lone = keys.length === 1;
    // The drift has other curves by another method.
    const bands = curves.flatMap(({ label }, index) => {
      const match = earlier?.curves.find((curve) => curve.label === label);
      return earlier && match ? [{ times: earlier.times, values: match.values(), hue: lone ? 1 : index }] : [];
    });
    this.#earlier = bands;
    this.#errors = study && { times: study.band.map(([time]) => time), values: study.band.map(([, , error]) => error) };
    const runs = earlier && [
      lone ? html("li", {}, earlier.labels[0]) : "",
      html("li", { class: lone ? "band curve-1" : "band" }, earlier.labels[1], lone ? this.#earlierReadout : ""),
    ];
    const holder = html("div", { role: "img", "aria-label": `${title} against ${abscissa.name}` });
    const close = iconButton("close", `Remove the plot: ${title}`, remove);
    close.classList.add("remove");
    const tabulate = iconButton("table", `Show as a table: ${title}`, () => {
      this.#table.hidden = !this.#table.hidden;
      tabulate.ariaPressed = String(!this.#table.hidden);
      this.#fillTable();
    });
    tabulate.ariaPressed = "false";
    this.element = html(
      "figure",
      { class: "plot" },
      html("figcaption", {}, title, this.#cursorTime, ...(lone ? this.#readouts : []), tabulate, close),
      holder,
      html(
        "ul",
        { class: "legend" },
        ...(lone ? [] : keys),
        ...(runs ?? []),
        study ? html("li", { class: "error" }, describeError(study)) : "",
        ...theory.map(({ label }) => html("li", { class: "theory" }, label)),
      ),
      caption ? html("p", {}, caption) : "",
      this.#table,
    );

    // A variable holds the colours of both themes, and only its use chooses one.
    const colour = (name: string) => () => {
      styled.style.color = `var(${name})`;
      return getComputedStyle(styled).color;
    };
    const axis = { stroke: colour("--muted"), font: FONT, grid: { stroke: colour("--line"), width: 1 }, gap: 4 };
    const line = { points: { show: false } };
    const options: uPlot.Options = {
      width: 0,
      height: HEIGHT,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: {
        x: { time: false, range: () => [0, this.#end] },
        // Values are placed before uPlot sees them, since it cannot change a scale's kind during a run.
        y: { range: () => [0, 1] },
      },
      axes: [
        {
          ...axis,
          ticks: { show: false },
          size: 22,
          splits: () => ticks(0, this.#end * abscissa.factor, 6).map(({ value }) => value / abscissa.factor),
          values: (_, times) => times.map((time) => formatNumber(time * abscissa.factor, 6)),
        },
        {
          ...axis,
          ticks: { show: false },
          size: 52,
          splits: () => marksOf(this.#scale).map((value) => place(this.#scale, value)),
          values: () => marksOf(this.#scale).map((value) => formatNumber(value, 6)),
        },
      ],
      bands: study ? [{ series: [1, 2], fill: () => colour("--curve-0")().replace(")", ", 0.25)") }] : [],
      series: [
        {},
        ...(study ? [line, line] : []),
        ...bands.map(({ hue }) => ({ ...line, ...BAND, stroke: colour(`--curve-${hue}`) })),
        ...curves.map((_, index) => ({ ...line, stroke: colour(`--curve-${index}`), width: 2 })),
        ...theory.map(() => ({ ...line, stroke: colour("--text"), width: 1, dash: [4, 4] })),
      ],
      hooks: { setCursor: [(chart) => this.#showValues(chart)] },
    };
    this.#chart = new uPlot(options, [[]], holder);
    this.#chart.over.append(this.#marker, this.#dividers);
  }

  /** Rules the times at which one stage gave way to the next. */
  divide(times: number[]): void {
    const divider = (time: number) => {
      const line = html("div", { class: "marker divider" });
      line.style.left = `${(100 * time) / this.#end}%`;
      return line;
    };
    this.#dividers.replaceChildren(...times.map(divider));
  }

  /** Draws a cursor at an earlier time, or takes it away. */
  mark(time: number | undefined): void {
    this.#markedTime = time;
    this.#marker.hidden = time === undefined;
    this.#marker.style.left = `${(100 * (time ?? 0)) / this.#end}%`;
    this.#showValues(this.#chart);
  }

  update(times: number[], end: number, width: number): void {
    const { curves, theory, scale, startsWithSpike, redraw = (values) => values } = this.#quantity;
    [this.#times, this.#end] = [times, end];
    this.#values = curves.map((curve) => curve.values());
    // Before the first step there is no force, and the line from there to the spike would read as an axis.
    const present = this.#values.map((values) => ({
      times,
      values: startsWithSpike && times.length > 1 ? values.with(0, null) : values,
    }));
    const errors = this.#errors;
    const edges = (errors ? [1, -1] : []).map((sign) => ({
      times,
      values: times.map((time, row) => {
        const [value, error] = [present[0]?.values[row], errors && interpolate(errors.times, errors.values, time)];
        return typeof value === "number" && error !== undefined ? value + sign * error : null;
      }),
    }));
    const inView = (curve: { times: number[]; values: (number | null)[] }) => {
      const values = curve.values.filter((_, row) => (curve.times[row] ?? 0) <= end);
      return (startsWithSpike ? withoutSpike(curve.times, values, end) : values).filter((value) => value !== null);
    };
    this.#scale = scale([...present, ...edges, ...this.#earlier].flatMap(inView), theory.flatMap(inView));
    const placed = (values: (number | null)[]) =>
      redraw(values).map((value) => (value === null ? null : place(this.#scale, value)));
    const tables = [...edges, ...this.#earlier, ...present, ...theory].map((curve) => [
      curve.times,
      placed(curve.values),
    ]) as uPlot.AlignedData[];
    if (width !== this.#chart.width) this.#chart.setSize({ width, height: HEIGHT });
    this.#chart.setData(uPlot.join(tables));
    // Its own range never changes, so it would keep the old labels.
    this.#chart.redraw(false, true);
    this.#fillTable();
    this.#showValues(this.#chart);
  }

  destroy(): void {
    this.#chart.destroy();
    this.element.remove();
  }

  #fillTable(): void {
    if (this.#table.hidden) return;
    const { title, curves, theory } = this.#quantity;
    const own = curves.map(({ label }, index) => ({
      label: curves.length === 1 ? "Simulation" : label,
      times: this.#times,
      values: this.#values[index] ?? [],
    }));
    this.#table.replaceChildren(plotTable(title, [...own, ...theory], this.#end, this.#abscissa));
  }

  #showValues(chart: uPlot): void {
    const { left = -1 } = chart.cursor;
    const time = left >= 0 ? chart.posToVal(left, "x") : (this.#markedTime ?? Infinity);
    const row = this.#times.findLastIndex((rowTime) => rowTime <= time);
    const write = (readout: HTMLElement, value: number | null | undefined) =>
      setText(
        readout,
        typeof value === "number" ? formatNumber(withoutRoundOff(this.#scale, value), this.#quantity.digits ?? 5) : "–",
      );
    for (const [index, readout] of this.#readouts.entries()) write(readout, this.#values[index]?.[row]);
    // The two runs take different steps.
    const [band] = this.#earlier;
    if (band) write(this.#earlierReadout, interpolate(band.times, band.values, this.#times[row] ?? 0));
    const { symbol, factor, unit } = this.#abscissa;
    const place = `${symbol} = ${formatNumber(factor * (this.#times[row] ?? 0), 3)}${unit}`;
    setText(this.#cursorTime, time < Infinity ? place : "");
  }
}
