import { html, setText } from "../dom";
import type { Frame, Moment, Opened, Recipe } from "../engine/protocol";
import type { ViewState } from "../link/state";
import { History } from "../run/history";
import type { Scales } from "../run/scales";
import { Accuracy } from "./accuracy";
import { Comparison } from "./comparison";
import { Plot } from "./plot";
import { type Abscissa, behind, TIME } from "./plot-scale";
import { type Quantity, quantities } from "./quantities";
import type { Theme } from "./theme";

/** Plots change slowly, and need not be drawn as often as the picture. */
const INTERVAL_MS = 200;
/** A case may ask for thousands. */
const MOST_PLOTS = 24;

/** The plots of a run's diagnostics. The case chooses the first ones; the user adds and removes others. */
export class Plots {
  readonly element: HTMLElement;
  readonly #picker = html("select", { "aria-label": "Add a plot" });
  readonly #list = html("div", { class: "plots" });
  readonly #plots = new Map<string, Plot>();
  readonly #comparison = new Comparison(() => this.#rebuildWith([...this.#plots.keys()]));
  readonly #accuracy = new Accuracy(() => this.#choose([...this.#plots.keys()]));
  readonly #remark = html("p", { class: "remark", "aria-live": "polite" });
  readonly #byDistance = html("input", { type: "checkbox" });
  readonly #axisChoice = html("label", { class: "check" });
  readonly #swatch = html("span", { hidden: "" });
  #distance: Abscissa | undefined;
  #handOvers: number[] = [];
  #history = new History([]);
  #quantities = new Map<string, Quantity>();
  #end = 1;
  #isRecording = false;
  #reviewedTime: number | undefined;
  #timer: number | undefined;

  constructor(theme: Theme, signal: AbortSignal) {
    const heading = html("header", {}, html("h3", {}, "Diagnostics"), this.#picker);
    this.element = html(
      "section",
      { class: "diagnostics", hidden: "" },
      heading,
      this.#accuracy.element,
      this.#axisChoice,
      this.#comparison.element,
      this.#remark,
      this.#list,
      this.#swatch,
    );
    this.#byDistance.addEventListener("change", () => this.#choose([...this.#plots.keys()]));
    this.#picker.addEventListener("change", () => this.#choose([this.#picker.value, ...this.#plots.keys()]));
    theme.onChange(() => this.#choose([...this.#plots.keys()]), signal);

    const observer = new ResizeObserver(() => this.#invalidate());
    observer.observe(this.#list);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.#accuracy.offer(undefined);
      this.#choose([]);
    });
  }

  get history(): History {
    return this.#history;
  }

  /** The title of everything that can be plotted, by its name. */
  get titles(): Map<string, string> {
    return new Map([...this.#quantities].map(([name, { title }]) => [name, title]));
  }

  save(): ViewState {
    return { plots: [...this.#plots.keys()], byDistance: this.#byDistance.checked };
  }

  restore({ plots = [...this.#plots.keys()], byDistance = this.#byDistance.checked }: ViewState): void {
    this.#byDistance.checked = byDistance;
    this.#choose(plots);
  }

  begin(opened: Opened, scales: Scales, restarted: boolean, recipe: Recipe): void {
    const { info, columns } = opened;
    this.#reviewedTime = undefined;
    this.#isRecording = info.recording !== undefined;
    this.#history = new History(columns);
    this.#quantities = quantities(opened, this.#history, scales);
    [this.#end, this.#distance, this.#handOvers] = [info.end, behind(info), []];
    this.#axisChoice.hidden = !this.#distance;
    this.#axisChoice.replaceChildren(
      this.#byDistance,
      `Against distance behind the wing${info.hasAircraft ? ", in km" : ""}`,
    );
    this.element.hidden = false;
    if (!restarted) this.#byDistance.checked = false;
    this.#comparison.begin(
      { method: info.method, recipe, history: this.#history, quantities: this.#quantities },
      restarted,
    );
    this.#accuracy.offer(this.#isRecording ? undefined : recipe);
    setText(this.#remark, "");
    const chosen = [...this.#plots.keys()];
    // Another method may lack some of them, and then brings its own.
    const more = chosen.every((name) => this.#quantities.has(name)) ? [] : info.plots;
    this.#choose(restarted ? [...chosen, ...more] : [...info.plots, "drift"]);
    if (recipe.obstacles.length > 0) this.#dropTheory("drawn obstacles");
  }

  review(moment: Moment | undefined): void {
    this.#reviewedTime = moment?.time;
    for (const plot of this.#plots.values()) plot.mark(this.#reviewedTime);
  }

  show(frame: Frame): void {
    const { rows, time, ending, chapters } = frame;
    // A recording's rows all come with its first frame. After that only the mark moves.
    if (this.#isRecording) this.review(frame);
    if (this.#isRecording && rows.length === 0) return;
    this.#handOvers = chapters.at(-1)?.handOvers.map(({ time }) => time) ?? this.#handOvers;
    if (ending?.reason !== undefined && time > 0) this.#end = time;
    for (const row of rows) this.#history.append(row);
    if (this.#history.hasAdditions) this.#dropTheory("added vortices");
    // A study knows only the case.
    if (this.#history.hasAdditions && !this.#accuracy.element.hidden) {
      this.#accuracy.offer(undefined);
      this.#choose([...this.#plots.keys()]);
    }
    this.#invalidate();
  }

  #dropTheory(unknown: string): void {
    const predicted = [...this.#quantities.values()].filter(({ theory }) => theory.length > 0);
    if (predicted.length === 0) return;
    for (const quantity of predicted) quantity.theory = [];
    setText(this.#remark, `Theory is hidden, since it does not know of the ${unknown}.`);
    this.#choose([...this.#plots.keys()]);
  }

  #choose(names: string[]): void {
    for (const plot of this.#plots.values()) plot.destroy();
    this.#plots.clear();
    const abscissa = (this.#byDistance.checked && this.#distance) || TIME;
    for (const name of new Set(names)) {
      const quantity = this.#quantities.get(name);
      if (!quantity || this.#plots.size >= MOST_PLOTS) continue;
      const overlays = { earlier: this.#comparison.of(name), study: this.#accuracy.of(name) };
      const plot = new Plot(quantity, overlays, abscissa, this.#swatch, () => this.#remove(name));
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
    this.#rebuildWith([...this.#plots.keys()].filter((other) => other !== name));
  }

  /** After a button that is now gone, and would take the keyboard's place with it. */
  #rebuildWith(names: string[]): void {
    this.#choose(names);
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
      plot.divide(this.#handOvers);
      plot.mark(this.#reviewedTime);
    }
  }
}
