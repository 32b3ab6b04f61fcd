import { html } from "../dom";
import type { Frame, Moment, Opened } from "../engine/protocol";
import { History } from "../run/history";
import type { Scales } from "../run/scales";
import { Plot } from "./plot";
import { type Quantity, quantities } from "./quantities";
import { prefersDark } from "./theme";

/** Plots change slowly, and need not be drawn as often as the picture. */
const INTERVAL_MS = 200;

/** The plots of a run's diagnostics. The case chooses the first ones; the user adds and removes others. */
export class Plots {
  readonly element: HTMLElement;
  readonly #picker = html("select", { "aria-label": "Add a plot" });
  readonly #list = html("div", { class: "plots" });
  readonly #plots = new Map<string, Plot>();
  #history = new History([]);
  #quantities = new Map<string, Quantity>();
  #end = 1;
  #reviewedTime: number | undefined;
  #timer: number | undefined;

  constructor(signal: AbortSignal) {
    const heading = html("header", {}, html("h3", {}, "Diagnostics"), this.#picker);
    this.element = html("section", { hidden: "" }, heading, this.#list);
    this.#picker.addEventListener("change", () => this.#choose([this.#picker.value, ...this.#plots.keys()]));
    prefersDark.addEventListener("change", () => this.#choose([...this.#plots.keys()]), { signal });

    const observer = new ResizeObserver(() => this.#invalidate());
    observer.observe(this.#list);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.#choose([]);
    });
  }

  begin(opened: Opened, scales: Scales, restarted: boolean): void {
    const { info, columns } = opened;
    this.#reviewedTime = undefined;
    this.#history = new History(columns);
    this.#quantities = quantities(opened, this.#history, scales);
    this.#end = info.end;
    this.element.hidden = false;
    this.#choose(restarted ? [...this.#plots.keys()] : [...info.plots, "drift"]);
  }

  review(moment: Moment | undefined): void {
    this.#reviewedTime = moment?.time;
    for (const plot of this.#plots.values()) plot.mark(this.#reviewedTime);
  }

  show({ rows, time, ending }: Frame): void {
    if (ending?.reason !== undefined && time > 0) this.#end = time;
    for (const row of rows) this.#history.append(row);
    this.#invalidate();
  }

  #choose(names: string[]): void {
    for (const plot of this.#plots.values()) plot.destroy();
    this.#plots.clear();
    for (const name of new Set(names)) {
      const quantity = this.#quantities.get(name);
      if (!quantity) continue;
      const plot = new Plot(quantity, this.element, () => this.#remove(name));
      this.#plots.set(name, plot);
      this.#list.append(plot.element);
    }
    const others = [...this.#quantities].filter(([name]) => !this.#plots.has(name));
    this.#picker.replaceChildren(
      new Option("Add a plot", ""),
      ...others.map(([name, { title }]) => new Option(title, name)),
    );
    // Before the browser paints, so that a dragged slider does not make the plots blink.
    queueMicrotask(() => this.#draw());
  }

  #remove(name: string): void {
    this.#choose([...this.#plots.keys()].filter((other) => other !== name));
    this.#picker.focus();
  }

  #invalidate(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#draw();
    }, INTERVAL_MS);
  }

  #draw(): void {
    for (const plot of this.#plots.values()) {
      plot.update(this.#history.times, this.#end, plot.element.clientWidth);
      plot.mark(this.#reviewedTime);
    }
  }
}
