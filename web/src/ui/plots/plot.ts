import { html, setText } from "../../dom";
import type { ColumnError, PlotData, Quantity, TheoryCurve } from "../../engine/generated/types";
import { formatNumber } from "../../format";
import { iconButton } from "../icons";
import type { Theme } from "../theme";
import type { Abscissa } from "./abscissa";
import { type AxisRange, Chart, type Curve, type CurveStyle } from "./chart";
import type { EarlierRun } from "./comparison";
import { curveOf, interpolate } from "./curves";
import { breakAtWraps, rangeFor, withoutRoundOff, withoutSpike } from "./ranges";
import { plotTable } from "./table";

const HEIGHT = 108;
/** An earlier run is a broad, pale line, which shows even where the present one lies on top of it. */
const EARLIER_STYLE = { width: 6, alpha: 0.45 };
const THEORY_STYLE = { colour: "var(--text)", width: 1, dash: [4, 4] };

/** What is drawn with a quantity: theory, an earlier run, and the error that a convergence study found. */
export interface Overlays {
  theory: TheoryCurve[];
  earlier?: EarlierRun;
  study?: ColumnError;
}

function describeError({ error, order }: ColumnError): string {
  if (error === undefined) return "No error estimate at the end";
  return `Error at the end ±${formatNumber(error, 2)}, ${order ? `order ${order.toFixed(1)}` : "no steady order"}`;
}

/** One quantity against time. It reads out the values under the pointer, or else the marked or the latest ones. */
export class Plot {
  readonly element: HTMLElement;
  readonly #lifetime = new AbortController();
  readonly #quantity: Quantity;
  readonly #abscissa: Abscissa;
  readonly #theory: [label: string, Curve][];
  readonly #earlier: [label: string, Curve][];
  readonly #errors: Curve | undefined;
  readonly #chart: Chart;
  readonly #readouts: HTMLElement[];
  readonly #earlierReadout = html("span", { class: "readout" });
  readonly #cursorTime = html("span", { class: "cursor-time" });
  readonly #table = html("div", { class: "table", hidden: "" });
  #markedTime: number | undefined;
  #end = 1;
  #range: AxisRange = { range: [0, 1] };
  #curves: Curve[] = [];

  constructor(quantity: Quantity, overlays: Overlays, abscissa: Abscissa, theme: Theme, remove: () => void) {
    const { title, symbol, unit, caption, curves } = quantity;
    const { theory, earlier, study } = overlays;
    [this.#quantity, this.#abscissa] = [quantity, abscissa];
    this.#theory = theory.map(({ label, times, values }) => [label, { x: times, y: values }]);
    this.#errors = study && { x: study.band.map(([time]) => time), y: study.band.map(([, , error]) => error) };
    this.#readouts = curves.map(() => html("span", { class: "readout" }));
    // A lone curve needs no key, and has its value beside the title.
    const isLone = curves.length === 1;
    const hue = (index: number): CurveStyle => ({ colour: `var(--curve-${index})` });
    // Another method may have other invariants.
    const matches = curves.flatMap(({ label }, index) => {
      const curve = earlier?.curves.get(label);
      const name = isLone ? earlier?.labels[1] : `${label}, ${earlier?.labels[1]}`;
      return curve && name ? [{ name, curve, style: { ...hue(isLone ? 1 : index), ...EARLIER_STYLE } }] : [];
    });
    this.#earlier = matches.map(({ name, curve }) => [name, curve]);

    const style = {
      label: `${title} against ${abscissa.name}`,
      height: HEIGHT,
      yLabel: unit ? `${symbol} (${unit})` : symbol,
      band: study && "var(--curve-0)",
      curves: [
        ...(study ? [{}, {}] : []),
        ...matches.map(({ style }) => style),
        ...curves.map((_, index) => hue(index)),
        ...theory.map(() => THEORY_STYLE),
      ],
    };
    this.#chart = new Chart(style, theme, this.#lifetime.signal, () => this.#showValues());

    const keys = curves.map(({ label }, index) =>
      html("li", { class: `curve-${index}` }, label, this.#readouts[index] ?? ""),
    );
    const runs = earlier && [
      isLone ? html("li", {}, earlier.labels[0]) : "",
      html("li", { class: isLone ? "band curve-1" : "band" }, earlier.labels[1], isLone ? this.#earlierReadout : ""),
    ];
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
      html("figcaption", {}, title, this.#cursorTime, ...(isLone ? this.#readouts : []), tabulate, close),
      this.#chart.element,
      html(
        "ul",
        { class: "legend" },
        ...(isLone ? [] : keys),
        ...(runs ?? []),
        study ? html("li", { class: "error" }, describeError(study)) : "",
        ...theory.map(({ label }) => html("li", { class: "theory" }, label)),
      ),
      caption ? html("p", {}, caption) : "",
      this.#table,
    );
  }

  /** Draws the data of a run that lasts until `end`. */
  update(data: PlotData, end: number): void {
    const { curves, axis, spikesAtStart } = this.#quantity;
    [this.#curves, this.#end] = [curves.map(({ column }) => curveOf(data, column)), end];
    // Before the first step there is no force, and the line from there to the spike would read as an axis.
    const present = this.#curves.map(({ x, y }) => ({ x, y: spikesAtStart && x.length > 1 ? y.with(0, null) : y }));
    const simulated = [...this.#errorBounds(present[0]), ...this.#earlier.map(([, curve]) => curve), ...present];
    const predicted = this.#theory.map(([, curve]) => curve);
    const valuesInView = ({ x, y }: Curve) => {
      const shown = y.filter((_, row) => (x[row] ?? 0) <= end);
      return (spikesAtStart ? withoutSpike({ x, y: shown }, end) : shown).filter((value) => value !== null);
    };
    const naturalSize = Math.max(...curves.map(({ column }) => data.naturalSizes[column] as number));
    this.#range = rangeFor(axis, simulated.flatMap(valuesInView), predicted.flatMap(valuesInView), naturalSize);

    const { factor } = this.#abscissa;
    const drawn = [...simulated, ...predicted].map(({ x, y }) => ({
      x: x.map((time) => factor * time),
      y: axis === "angle" ? breakAtWraps(y) : y,
    }));
    this.#chart.draw({ range: [0, factor * end] }, this.#range, drawn);
    this.#fillTable();
  }

  /** Rules the times at which one stage gave way to the next, and an earlier time that is on view, if one is. */
  mark(handOvers: number[], time: number | undefined): void {
    const line = (kind: string) => (at: number) => ({ x: this.#abscissa.factor * at, kind });
    this.#markedTime = time;
    this.#chart.rule([...handOvers.map(line("divider")), ...(time === undefined ? [] : [line("")(time)])]);
    this.#showValues();
  }

  destroy(): void {
    this.#lifetime.abort();
    this.element.remove();
  }

  /** The upper and the lower edge of the band of estimated error, if there is one. */
  #errorBounds(curve: Curve | undefined): Curve[] {
    const errors = this.#errors;
    if (!errors || !curve) return [];
    return [1, -1].map((sign) => ({
      x: curve.x,
      y: curve.y.map((value, row) => {
        const error = interpolate(errors, curve.x[row] as number);
        return value !== null && error !== undefined ? value + sign * error : null;
      }),
    }));
  }

  #fillTable(): void {
    if (this.#table.hidden) return;
    const { title, curves } = this.#quantity;
    const label = (index: number) => (curves.length === 1 ? "Simulation" : (curves[index]?.label ?? ""));
    const own = this.#curves.map((curve, index): [string, Curve] => [label(index), curve]);
    this.#table.replaceChildren(plotTable(title, [...own, ...this.#earlier], this.#theory, this.#end, this.#abscissa));
  }

  #showValues(): void {
    const { symbol, factor, unit } = this.#abscissa;
    const { pointerX } = this.#chart;
    const time = pointerX === undefined ? (this.#markedTime ?? Infinity) : pointerX / factor;
    const times = this.#curves[0]?.x ?? [];
    const row = times.findLastIndex((rowTime) => rowTime <= time);
    const rowTime = times[row] ?? 0;
    const write = (readout: HTMLElement, value: number | null | undefined) =>
      setText(
        readout,
        typeof value === "number" ? formatNumber(withoutRoundOff(this.#range, value), this.#quantity.digits) : "–",
      );
    for (const [index, readout] of this.#readouts.entries()) write(readout, this.#curves[index]?.y[row]);
    // The earlier run may have had its rows at other times.
    if (this.#earlier[0]) write(this.#earlierReadout, interpolate(this.#earlier[0][1], rowTime));
    setText(this.#cursorTime, time < Infinity ? `${symbol} = ${formatNumber(factor * rowTime, 3)}${unit}` : "");
  }
}
