import { isEqual } from "../../document";
import { html, setText } from "../../dom";
import { DRIFT, type Quantity } from "../../engine/generated/types";
import type { Frame } from "../../engine/protocol";
import type { Events } from "../../run/events";
import type { Run } from "../../run/run";
import type { Theme } from "../theme";
import { distanceBehind, TIME } from "./abscissa";
import { Accuracy } from "./accuracy";
import { Comparison } from "./comparison";
import { Plot } from "./plot";
import { PlotPicker } from "./plot-picker";

/** Plots change slowly, and need not be drawn as often as the picture. */
const INTERVAL_MS = 200;
/** A case may ask for thousands of plots. */
const MOST_PLOTS = 24;

/** The plots of a run's diagnostics. The case chooses the first ones; the user adds and removes others. */
export class Plots {
  readonly element: HTMLElement;
  readonly comparison = new Comparison(() => this.#rebuildAndRefocus());
  readonly #run: Run;
  readonly #theme: Theme;
  readonly #drawn: (frame: Frame) => void;
  readonly #picker = new PlotPicker((name) => this.#choose([name, ...this.chosen]));
  readonly #list = html("div", { class: "plots" });
  readonly #accuracy = new Accuracy(() => this.#rebuild());
  readonly #remark = html("p", { class: "remark", "aria-live": "polite" });
  readonly #byDistance = html("input", { type: "checkbox" });
  readonly #axisChoice = html("label", { class: "check" });
  #plots: Plot[] = [];
  /** What the plots on view were built for. */
  #builtFor: { chosen: string[]; byDistance?: boolean; additions: number } | undefined;
  #frame: Frame | undefined;
  #handOvers: number[] = [];
  #timer: number | undefined;

  /** `drawn` gets each frame whose values the plots read out. While the run plays, they skip some. */
  constructor(run: Run, theme: Theme, signal: AbortSignal, drawn: (frame: Frame) => void) {
    [this.#run, this.#theme, this.#drawn] = [run, theme, drawn];
    const heading = html("header", {}, html("h3", {}, "Diagnostics"), this.#picker.element);
    const parts = [this.#accuracy.element, this.#axisChoice, this.comparison.element, this.#remark, this.#list];
    this.element = html("section", { class: "diagnostics", hidden: "" }, heading, ...parts);
    const byDistance = () => run.changeView({ byDistance: this.#byDistance.checked || undefined });
    this.#byDistance.addEventListener("change", byDistance);
    run.on("document", () => run.loading || this.#followDocument(), signal);
    signal.addEventListener("abort", () => {
      this.#accuracy.offer(undefined);
      this.#clear();
    });
  }

  /** Everything that can be plotted. */
  get quantities(): Quantity[] {
    return this.#run.diagnostics?.catalogue.quantities ?? [];
  }

  /** The names of the plots that are shown. */
  get chosen(): string[] {
    return this.#available(this.#run.document?.view.plots ?? this.#ownChoice);
  }

  begin({ info, document, diagnostics, restarted }: Events["opened"]): void {
    [this.#frame, this.#builtFor, this.#handOvers] = [undefined, undefined, []];
    this.#axisChoice.hidden = !distanceBehind(info);
    this.#axisChoice.replaceChildren(
      this.#byDistance,
      `Against distance behind the wing${info.hasAircraft ? ", in km" : ""}`,
    );
    this.element.hidden = false;
    this.comparison.begin({ info, document, diagnostics }, restarted);
    this.#followDocument();
  }

  show(frame: Frame): void {
    this.#frame = frame;
    this.#handOvers = frame.stageStarts.at(-1)?.handOvers.map(({ time }) => time) ?? this.#handOvers;
    // In a replay or a recording only the mark moves, unless the curves are still behind.
    if (!frame.plotData || (frame.isReplay && this.#timer === undefined)) this.#mark();
    else if (frame.isReplay || !this.#run.playing) this.#draw();
    else
      this.#timer ??= setTimeout(() => {
        this.#timer = undefined;
        this.#draw();
      }, INTERVAL_MS);
  }

  get #ownChoice(): string[] {
    return this.#available([...(this.#run.info?.plots ?? []), DRIFT]);
  }

  #available(names: string[]): string[] {
    return [...new Set(names)].filter((name) => this.#quantity(name)).slice(0, MOST_PLOTS);
  }

  #quantity(name: string): Quantity | undefined {
    return this.quantities.find((quantity) => quantity.name === name);
  }

  #choose(names: string[]): void {
    this.#run.changeView({ plots: isEqual(names, this.#ownChoice) ? undefined : names });
  }

  #followDocument(): void {
    const { document, info, additions } = this.#run;
    if (!document) return;
    const wanted = { chosen: this.chosen, byDistance: document.view.byDistance, additions };
    if (isEqual(wanted, this.#builtFor)) return;
    // A convergence study is of the flow as it was.
    if (additions !== this.#builtFor?.additions) this.#accuracy.offer(info?.recording ? undefined : document);
    this.comparison.follow(document);
    this.#builtFor = wanted;
    this.#byDistance.checked = wanted.byDistance === true;
    this.#rebuild();
  }

  #clear(): void {
    for (const plot of this.#plots.splice(0)) plot.destroy();
  }

  #rebuild(): void {
    const [{ info, additions }, { chosen }] = [this.#run, this];
    if (!info) return;
    const hasObstacles = info.solids.references.some(({ isDrawn }) => isDrawn);
    const isDragged = this.#run.document?.added.some(({ drag }) => drag);
    const cause = additions > 0 ? (isDragged ? "dragged body" : "added vortices") : hasObstacles && "drawn obstacles";
    const isHidden = cause && info.theory.length > 0;
    setText(this.#remark, isHidden ? `Theory is hidden, since it does not allow for the ${cause}.` : "");
    const abscissa = (this.#byDistance.checked && distanceBehind(info)) || TIME;
    this.#clear();
    this.#plots = chosen.map((name) => {
      const theory = info.theory.filter(({ column }) => column === name && !cause);
      const overlays = { theory, earlier: this.comparison.of(name), study: this.#accuracy.of(name) };
      const remove = () => {
        this.#choose(chosen.filter((other) => other !== name));
        this.#picker.element.focus();
      };
      return new Plot(this.#quantity(name) as Quantity, overlays, abscissa, this.#theme, remove);
    });
    this.#list.append(...this.#plots.map(({ element }) => element));
    this.#picker.offer(this.quantities.filter(({ name }) => !chosen.includes(name)));
    // They are drawn before the browser paints, so that a dragged slider does not make them blink.
    queueMicrotask(() => this.#draw());
  }

  /** Use this after a press on a button that is now gone, and would take the keyboard focus with it. */
  #rebuildAndRefocus(): void {
    this.#rebuild();
    this.#picker.element.focus();
  }

  #draw(): void {
    const [data, end] = [this.#run.diagnostics?.plotData, this.#frame?.end];
    if (!data || end === undefined) return;
    for (const plot of this.#plots) plot.update(data, end);
    this.#mark();
  }

  #mark(): void {
    const time = this.#frame?.isReplay || this.#run.info?.recording ? this.#frame?.time : undefined;
    for (const plot of this.#plots) plot.mark(this.#handOvers, time);
    if (this.#frame) this.#drawn(this.#frame);
  }
}
