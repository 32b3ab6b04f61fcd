import { html, setText } from "../../dom";
import { DRIFT, type Quantity, type TheoryCurve } from "../../engine/generated/types";
import type { Frame, Instant, Opened, Recipe } from "../../engine/protocol";
import type { ViewState } from "../../link/state";
import type { Theme } from "../theme";
import { type Abscissa, distanceBehind, TIME } from "./abscissa";
import { Accuracy } from "./accuracy";
import { Comparison, type PlottedRun } from "./comparison";
import { columnOf } from "./curves";
import { Plot } from "./plot";

/** Plots change slowly, and need not be drawn as often as the picture. */
const INTERVAL_MS = 200;
/** A case may ask for thousands of plots. */
const MOST_PLOTS = 24;

/** The plots of a run's diagnostics. The case chooses the first ones; the user adds and removes others. */
export class Plots {
  readonly element: HTMLElement;
  readonly #theme: Theme;
  readonly #picker = html("select", { "aria-label": "Add a plot" });
  readonly #list = html("div", { class: "plots" });
  readonly #plots = new Map<string, Plot>();
  readonly #comparison = new Comparison(() => this.#chooseAndRefocus(this.#chosen));
  readonly #accuracy = new Accuracy(() => this.#choose(this.#chosen));
  readonly #remark = html("p", { class: "remark", "aria-live": "polite" });
  readonly #byDistance = html("input", { type: "checkbox" });
  readonly #axisChoice = html("label", { class: "check" });
  #run: PlottedRun | undefined;
  #theory: TheoryCurve[] = [];
  #distance: Abscissa | undefined;
  #handOvers: number[] = [];
  #end = 1;
  #isRecording = false;
  #reviewedTime: number | undefined;
  #timer: number | undefined;

  constructor(theme: Theme, signal: AbortSignal) {
    this.#theme = theme;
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
    );
    this.#byDistance.addEventListener("change", () => this.#choose(this.#chosen));
    this.#picker.addEventListener("change", () => this.#choose([this.#picker.value, ...this.#chosen]));
    signal.addEventListener("abort", () => {
      this.#accuracy.offer(undefined);
      this.#choose([]);
    });
  }

  /** The diagnostics of the latest frame, by the names of their columns. */
  get history(): Record<string, number[]> {
    const { catalogue, data } = this.#run ?? {};
    if (!catalogue || !data) return {};
    return Object.fromEntries(catalogue.columns.map((name, column) => [name, columnOf(data, column)]));
  }

  /** Everything that can be plotted. */
  get quantities(): Quantity[] {
    return this.#run?.catalogue.quantities ?? [];
  }

  save(): ViewState {
    return { plots: this.#chosen, byDistance: this.#byDistance.checked };
  }

  restore({ plots = this.#chosen, byDistance = this.#byDistance.checked }: ViewState): void {
    this.#byDistance.checked = byDistance;
    this.#choose(plots);
  }

  begin({ info, catalogue }: Opened, restarted: boolean, recipe: Recipe): void {
    this.#run = { method: info.method, recipe, catalogue, hasAdditions: false };
    this.#reviewedTime = undefined;
    this.#isRecording = info.recording !== undefined;
    [this.#theory, this.#end, this.#distance, this.#handOvers] = [info.theory, info.end, distanceBehind(info), []];
    this.#axisChoice.hidden = !this.#distance;
    this.#axisChoice.replaceChildren(
      this.#byDistance,
      `Against distance behind the wing${info.hasAircraft ? ", in km" : ""}`,
    );
    this.element.hidden = false;
    if (!restarted) this.#byDistance.checked = false;
    this.#comparison.begin(this.#run, restarted);
    this.#accuracy.offer(this.#isRecording ? undefined : recipe);
    setText(this.#remark, "");
    // Another method may lack some of the chosen plots, and then brings its own.
    const more = this.#chosen.every((name) => this.#quantity(name)) ? [] : info.plots;
    this.#choose(restarted ? [...this.#chosen, ...more] : [...info.plots, DRIFT]);
    if (recipe.obstacles.length > 0) this.#dropTheory("drawn obstacles");
  }

  review(instant: Instant | undefined): void {
    this.#reviewedTime = instant?.time;
    for (const plot of this.#plots.values()) plot.mark(this.#handOvers, this.#reviewedTime);
  }

  show(frame: Frame): void {
    const { plotData, time, ending, stageStarts, added } = frame;
    // A recording's data all come with its first frame. After that only the mark moves.
    if (this.#isRecording) this.review(frame);
    if (!plotData || !this.#run) return;
    this.#run.data = plotData;
    this.#handOvers = stageStarts.at(-1)?.handOvers.map(({ time }) => time) ?? this.#handOvers;
    if (ending?.reason !== undefined && time > 0) this.#end = time;
    if (added > 0 && !this.#run.hasAdditions) {
      // The flow is no longer that of the case, which is all that theory and a convergence study know.
      this.#run.hasAdditions = true;
      this.#accuracy.offer(undefined);
      this.#dropTheory("added vortices");
    }
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#draw();
    }, INTERVAL_MS);
  }

  get #chosen(): string[] {
    return [...this.#plots.keys()];
  }

  #quantity(name: string): Quantity | undefined {
    return this.quantities.find((quantity) => quantity.name === name);
  }

  #dropTheory(cause: string): void {
    if (this.#theory.length > 0) setText(this.#remark, `Theory is hidden, since it does not allow for the ${cause}.`);
    this.#theory = [];
    this.#choose(this.#chosen);
  }

  #choose(names: string[]): void {
    for (const plot of this.#plots.values()) plot.destroy();
    this.#plots.clear();
    const abscissa = (this.#byDistance.checked && this.#distance) || TIME;
    for (const name of new Set(names)) {
      const quantity = this.#plots.size < MOST_PLOTS && this.#quantity(name);
      if (!quantity) continue;
      const theory = this.#theory.filter(({ column }) => column === name);
      const overlays = { theory, earlier: this.#comparison.of(name), study: this.#accuracy.of(name) };
      const remove = () => this.#chooseAndRefocus(this.#chosen.filter((other) => other !== name));
      const plot = new Plot(quantity, overlays, abscissa, this.#theme, remove);
      this.#plots.set(name, plot);
      this.#list.append(plot.element);
    }
    const groups = new Map<string, HTMLElement>();
    for (const { name, title, group } of this.quantities.filter(({ name }) => !this.#plots.has(name))) {
      if (!groups.has(group)) groups.set(group, html("optgroup", { label: group }));
      groups.get(group)?.append(new Option(title, name));
    }
    this.#picker.replaceChildren(new Option("Add a plot", ""), ...groups.values());
    // They are drawn before the browser paints, so that a dragged slider does not make them blink.
    queueMicrotask(() => this.#draw());
  }

  /** Use this after a press on a button that is now gone, and would take the keyboard focus with it. */
  #chooseAndRefocus(names: string[]): void {
    this.#choose(names);
    this.#picker.focus();
  }

  #draw(): void {
    const data = this.#run?.data;
    if (!data) return;
    for (const plot of this.#plots.values()) {
      plot.update(data, this.#end);
      plot.mark(this.#handOvers, this.#reviewedTime);
    }
  }
}
